"""Encrypted backups, as a stream.

Argon2id turns the passphrase into an X25519 key pair. Only the public half is stored, so backups
are encrypted without anyone typing, and no secret lies on the PC. A file is the mark, the salt,
a public key of its own, and AES-256-GCM blocks whose nonces count them and flag the last one.
"""

import os
from collections.abc import Iterator
from itertools import count
from typing import BinaryIO

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.asymmetric.x25519 import X25519PrivateKey, X25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.operation.backups import Seal
from ewdesk.formats.base.keys import derive_key

# The mark stands for all of these figures: other ones need another mark.
MARK = b"ewdesk backup 1\n"
BLOCK = 2**20
_SALT, _KEY, _TAG = 16, 32, 16
_ARGON2 = {"time_cost": 3, "memory_cost": 256 * 1024, "parallelism": 4}


def new_seal(passphrase: str) -> Seal:
    salt = os.urandom(_SALT)
    return Seal(salt, _private_key(passphrase, salt).public_key().public_bytes_raw())


def encrypted(source: BinaryIO, seal: Seal) -> Iterator[bytes]:
    own = X25519PrivateKey.generate()
    header = MARK + seal.salt + own.public_key().public_bytes_raw()
    cipher = _cipher(own, seal.public_key, header)
    yield header
    for nonce, block in _blocks(source, BLOCK):
        yield cipher.encrypt(nonce, block, None)


def decrypted(source: BinaryIO, passphrase: str) -> Iterator[bytes]:
    header = source.read(len(MARK) + _SALT + _KEY)
    try:
        salt = header[len(MARK) : -_KEY].ljust(_SALT)
        cipher = _cipher(_private_key(passphrase, salt), header[-_KEY:], header)
        for nonce, block in _blocks(source, BLOCK + _TAG):
            yield cipher.decrypt(nonce, block, None)
    except (InvalidTag, ValueError):
        text = (
            "Das Kennwort stimmt nicht, oder die Sicherung ist beschädigt. Es gilt das Kennwort "
            "vom Tag der Sicherung."
        )
        raise Refused(text, field="passphrase") from None


def _private_key(passphrase: str, salt: bytes) -> X25519PrivateKey:
    return X25519PrivateKey.from_private_bytes(derive_key(passphrase, salt, **_ARGON2))


def _cipher(own: X25519PrivateKey, other: bytes, header: bytes) -> AESGCM:
    shared = own.exchange(X25519PublicKey.from_public_bytes(other))
    return AESGCM(HKDF(SHA256(), _KEY, salt=None, info=header).derive(shared))


def _blocks(source: BinaryIO, size: int) -> Iterator[tuple[bytes, bytes]]:
    """The blocks, each with its nonce. The last one is short, or empty."""
    for index in count():
        block = source.read(size)
        last = len(block) < size
        yield index.to_bytes(11) + bytes([last]), block
        if last:
            return
