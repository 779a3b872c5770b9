module.exports = {
  env: {},
  versions: {},
  version: '',
  platform: 'browser',
  cwd: () => '/',
  emitWarning() {},
};
