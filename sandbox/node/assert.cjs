/**
 * @param {unknown} holds
 * @param {string} [message]
 * @returns {void}
 */
module.exports = function assert(holds, message) {
  if (!holds) throw new Error(message);
};
