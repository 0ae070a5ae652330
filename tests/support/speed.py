"""What keeps the suite quick. Half of a test's time would go into compiling the same SQL again."""

import gc

import sqlalchemy as sa
from sqlalchemy.engine.default import DefaultDialect

_COMPILED = sa.util.LRUCache(5000)


def share_compiled_sql():
    """SQLAlchemy caches by engine and by dialect object, and each test has its own of both."""
    DefaultDialect.__eq__ = lambda own, other: type(own) is type(other)
    DefaultDialect.__hash__ = lambda own: hash(type(own))
    create = sa.create_engine
    sa.create_engine = lambda *url, **options: create(
        *url, **options, execution_options={"compiled_cache": _COMPILED}
    )


def collect_garbage_rarely():
    gc.freeze()
    gc.set_threshold(50_000)
