// These are taken before the script's own timers replace them.
module.exports = {
  setTimeout: setTimeout.bind(globalThis),
  clearTimeout: clearTimeout.bind(globalThis),
};
