#!/usr/bin/env node
// The `docent` command, and `npm start`.
require('./bootstrap/run').run('start', process.argv.slice(2));
