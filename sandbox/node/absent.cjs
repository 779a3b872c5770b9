// Stands in for the modules that reach files, the network or other programs. The driver and Babel
// look at a few of their names as they load, and never use them here.
class Absent {}
module.exports = { promises: {}, Readable: Absent, Writable: Absent, Transform: Absent };
