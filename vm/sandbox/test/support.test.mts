import { expect, test } from 'vitest';

import { judgeVersion } from '../dist/support.js';

test('an old Sandbox is refused', () => {
  expect(() => judgeVersion('0.38.0')).toThrow('does not support @ton/sandbox 0.38.0');
});

test.each(['0.39.0', '0.41.7'])('%s is supported', (version) => {
  expect(judgeVersion(version)).toBeUndefined();
});

test.each(['0.42.0-dev.1', '1.0.0'])('%s gets a warning', (version) => {
  expect(judgeVersion(version)).toContain(`has not been tested with ${version}`);
});
