/**
 * The bundler's native part is an optional package, which npm leaves out without a word on a Node
 * that it does not support. These versions are the ones that it does.
 * @param {string} version
 * @returns {void}
 */
function requireSupportedNode(version) {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return;
  throw new Error(
    `Docent does not run on Node ${version}. It needs Node 22.12 or later, or a Node 20 from 20.19.`,
  );
}

module.exports = { requireSupportedNode };
