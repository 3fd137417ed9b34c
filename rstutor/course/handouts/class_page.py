"""One page for a whole class, from which each student gets their own handout.

Each handout is encrypted with a key made from its student's id, so the page lists no ids. The key
comes from PBKDF2, which makes guessing slow. The cipher is HMAC-SHA256 in counter mode, because
Python and browsers both have that built in. Someone who knows an id can read that handout.
"""

import base64
import gzip
import hashlib
import hmac
import json
import secrets
from collections.abc import Iterable
from html import escape

from rstutor._text import printable
from rstutor.course.handouts.documents import Handout
from rstutor.views.bundle import course_page

_ROUNDS = 100_000


def class_page(handouts: Iterable[Handout], title: str, id_heading: str) -> str:
    """`id_heading` tells the students which of their ids to type."""
    salt = secrets.token_hex(16)
    sealed = dict(sorted(_sealed(handout, salt) for handout in handouts))
    data = json.dumps({"salt": salt, "rounds": _ROUNDS, "handouts": sealed})
    body = f"""<p>Each student has different numbers. Get your own handout here.</p>
<form data-handouts="{escape(data)}">
<label>Your {escape(printable(id_heading))} <input required autocomplete="off"></label>
<button>Get my handout</button></form><p role="status"></p>"""
    return course_page(title, body, "handout.js")


def _sealed(handout: Handout, salt: str) -> tuple[str, str]:
    """A label by which the student's browser finds the handout, and the encrypted handout."""
    key = hashlib.pbkdf2_hmac("sha256", handout.student.lower().encode(), salt.encode(), _ROUNDS)

    def sign(text: object) -> bytes:
        return hmac.digest(key, str(text).encode(), "sha256")

    plain = gzip.compress(
        json.dumps({"name": handout.name, "text": handout.text}).encode(), mtime=0
    )
    mask = b"".join(map(sign, range(len(plain) // 32 + 1)))
    hidden = bytes(a ^ b for a, b in zip(plain, mask))
    return base64.b64encode(sign("label")).decode(), base64.b64encode(hidden).decode()
