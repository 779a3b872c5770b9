"""The server's side of SASL GSSAPI (RFC 4752), one line of JSON for each step."""

import base64
import json
import sys

import gssapi

NO_SECURITY_LAYER = b"\x01\x00\x00\x00"
contexts = {}


def step(conversation, token):
    context = contexts.setdefault(conversation, gssapi.SecurityContext(usage="accept"))
    if not context.complete:
        challenge = context.step(token) or b""
    elif not token:
        challenge = context.wrap(NO_SECURITY_LAYER, False).message
    else:
        claimed = context.unwrap(token).message[4:].decode()
        return {"user": claimed} if claimed == str(context.initiator_name) else None
    return {"challenge": base64.b64encode(challenge).decode()}


for line in sys.stdin:
    conversation, payload = json.loads(line)
    print(json.dumps(step(conversation, base64.b64decode(payload))), flush=True)
