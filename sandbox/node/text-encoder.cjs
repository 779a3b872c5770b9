// The BSON library makes an encoder for each name and text, and a worker's own is slow to make and
// to call. Scripts keep the real one.
const encoder = new globalThis.TextEncoder();
/** Up to this length, a loop beats the call into the real encoder. */
const SHORT = 48;

module.exports = class SharedEncoder {
  /** @returns {Uint8Array} */
  encode(text = '') {
    if (typeof text !== 'string' || text.length > SHORT) return encoder.encode(text);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > 127) return encoder.encode(text);
      bytes[at] = code;
    }
    return bytes;
  }

  /**
   * @param {string} text
   * @param {Uint8Array} bytes
   * @returns {{ read: number, written: number }}
   */
  encodeInto(text, bytes) {
    return encoder.encodeInto(text, bytes);
  }
};
