"""Keys, and the browser sessions that are opened with them. Only hashes are stored."""

import hashlib
import hmac
import secrets
import time
from dataclasses import dataclass

import sqlalchemy as sa

from formats.errors import InputError
from serving.store import projects
from serving.store.errors import NotFound
from serving.store.tables import keys, sessions

CLIENT, LABELLER, ADMIN = ROLES = ("client", "labeller", "admin")
# How long a server process may trust what it has read about keys and live models.
SECONDS_CACHED = 0.5
SESSION_SECONDS = 12 * 3600


@dataclass(frozen=True)
class Caller:
    name: str
    role: str
    project: str | None
    """None while the service has no keys, and is open to its own machine."""
    key: str | None = None


def _hash(secret: str) -> str:
    # A key is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create(connection: sa.Connection, project: str, role: str, name: str) -> str:
    """Returns the key, which cannot be shown again."""
    projects.get(connection, project)
    if role not in ROLES:
        raise InputError(f'There is no role "{role}". Choose from {", ".join(ROLES)}.')
    key_id = secrets.token_hex(4)
    secret = f"wl_{key_id}_{secrets.token_hex(32)}"
    name = name.strip() or f"{role}-{key_id}"
    connection.execute(
        keys.insert().values(
            id=key_id, hash=_hash(secret), project=project, role=role, name=name, created_at=time.time()
        )
    )
    return secret


def revoke(connection: sa.Connection, key_id: str) -> None:
    if not connection.execute(keys.update().where(keys.c.id == key_id).values(revoked_at=time.time())).rowcount:
        raise NotFound("There is no key with that id. See the ids with: windlabel keys list")


def any_exist(connection: sa.Connection) -> bool:
    """Revoked keys count: revoking the last one must not open the service."""
    return connection.scalar(sa.select(keys.c.id).limit(1)) is not None


def caller_of_key(connection: sa.Connection, secret: str) -> Caller | None:
    key_id = secret[3:11]
    if not (key_id.isascii() and key_id.isalnum()):
        return None
    row = connection.execute(keys.select().where(keys.c.id == key_id, keys.c.revoked_at.is_(None))).first()
    return (
        Caller(row.name, row.role, row.project, row.id)
        if row and hmac.compare_digest(row.hash, _hash(secret))
        else None
    )


def open_session(connection: sa.Connection, caller: Caller) -> str:
    token, now = secrets.token_hex(32), time.time()
    connection.execute(sessions.delete().where(sessions.c.expires_at < now))
    connection.execute(sessions.insert().values(hash=_hash(token), key=caller.key, expires_at=now + SESSION_SECONDS))
    return token


def close_session(connection: sa.Connection, token: str) -> None:
    connection.execute(sessions.delete().where(sessions.c.hash == _hash(token)))


def caller_of_session(connection: sa.Connection, token: str) -> Caller | None:
    current = sessions.c.hash == _hash(token), sessions.c.expires_at > time.time(), keys.c.revoked_at.is_(None)
    row = connection.execute(keys.select().join(sessions, sessions.c.key == keys.c.id).where(*current)).first()
    return Caller(row.name, row.role, row.project, row.id) if row else None
