// The two names that the shell takes from @mongosh/types. That package would install all of
// mongosh's connection code, with its native modules.
class ShellUserConfig {
  displayBatchSize = 20;
  maxTimeMS = null;
}
module.exports = { ShellUserConfig, TimingCategories: {} };
