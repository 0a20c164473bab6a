export default { test: { globals: true, setupFiles: ['fift-test-sandbox/register'] } };
