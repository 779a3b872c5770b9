// A worker has none here, and the driver's URL parser looks at these two getters as it loads.
module.exports = class Absent {
  get byteLength() {
    throw new TypeError('Not a SharedArrayBuffer.');
  }

  get growable() {
    return false;
  }
};
