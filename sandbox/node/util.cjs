const { format, inspect } = require('node-inspect-extracted');

module.exports = { format, inspect };
