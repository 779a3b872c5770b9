"""Runs a command that cannot make user namespaces, as on Ubuntu 24.04.

Started as root, so that the filter leaves setuid programs working.
"""

import ctypes
import errno
import os
import platform
import struct
import sys

CLONE, UNSHARE = {"x86_64": (56, 272), "aarch64": (220, 97)}[platform.machine()]
CLONE3, CLONE_NEWUSER = 435, 0x10000000
LOAD, IF_EQUAL, IF_ANY_BIT, RETURN = 0x20, 0x15, 0x45, 0x06
CALL_NUMBER, FIRST_ARGUMENT = 0, 16
ALLOW, FAIL_WITH = 0x7FFF0000, 0x00050000
PR_SET_SECCOMP, SECCOMP_MODE_FILTER = 22, 2

# Each step: operation, steps to skip if true, steps to skip if false, operand.
STEPS = [
    (LOAD, 0, 0, CALL_NUMBER),
    (IF_EQUAL, 0, 1, CLONE3),
    # A filter cannot read clone3's flags, so the C library is made to use clone.
    (RETURN, 0, 0, FAIL_WITH | errno.ENOSYS),
    (IF_EQUAL, 1, 0, CLONE),
    (IF_EQUAL, 0, 3, UNSHARE),
    (LOAD, 0, 0, FIRST_ARGUMENT),
    (IF_ANY_BIT, 0, 1, CLONE_NEWUSER),
    (RETURN, 0, 0, FAIL_WITH | errno.EPERM),
    (RETURN, 0, 0, ALLOW),
]

steps = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in STEPS))
program = struct.pack("HP", len(STEPS), ctypes.addressof(steps))
if ctypes.CDLL(None, use_errno=True).prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program, 0, 0):
    sys.exit(f"The filter was refused: {os.strerror(ctypes.get_errno())}")
os.execvp(sys.argv[1], sys.argv[1:])
