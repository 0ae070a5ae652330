"""A key from a passphrase."""

import unicodedata


def derive_key(
    passphrase: str, salt: bytes, time_cost: int, memory_cost: int, parallelism: int
) -> bytes:
    """32 bytes by Argon2id. The costs are part of each file's format."""
    from argon2.low_level import Type, hash_secret_raw

    secret = unicodedata.normalize("NFC", passphrase).encode(errors="replace")
    return hash_secret_raw(
        secret, salt, time_cost, memory_cost, parallelism, hash_len=32, type=Type.ID, version=19
    )
