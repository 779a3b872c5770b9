// The shell asks this how to reach a server. A script has only the connection of its tab.
module.exports = {
  generateConnectionInfoFromCliArgs: () => ({
    connectionString: 'mongodb://docent/',
    driverOptions: {},
  }),
};
