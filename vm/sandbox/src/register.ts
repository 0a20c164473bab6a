// The setup file: `setupFiles: ['fift-test-sandbox/register']`.

import { env } from 'node:process';

import { install } from './install';

install({
  compare: !['', '0', 'false'].includes(env.FIFT_SANDBOX_COMPARE ?? ''),
  record: env.FIFT_SANDBOX_RECORD || undefined,
});
