"""What a schema says that fields mean: docs, units and roles."""

from __future__ import annotations

from formatkit.schema.diagnostics import Mistake
from formatkit.schema.document import Map
from formatkit.schema.model import About, Computed, Struct, Values


def about(spec: Map) -> About:
    doc, unit, source, role = (spec.word(key).strip() for key in ("doc", "unit", "source", "role"))
    return About(doc, " ".join(unit.split()), " ".join(source.split()), role)


def check_roles(struct: Struct, entries: Map) -> None:
    for field in struct.fields:
        if field.about.role and not isinstance(field.body, Values | Computed):
            raise Mistake(entries.keys[field.name].place, "only values and arrays can have a role")
    require_distinct_roles({field.name: field.about.role for field in struct.fields}, entries)


def require_distinct_roles(roles: dict[str, str], entries: Map) -> None:
    holders: dict[str, str] = {}
    for name, role in roles.items():
        whole = role.partition(".")[0]
        rivals = (other for other in holders if other in (role, whole) or other.startswith(f"{role}."))
        if rival := next(rivals, None):
            other = (entries.keys[holders[rival]].place, "the other is here")
            raise Mistake(entries.keys[name].place, f"two fields have the role '{whole}'", other=other)
        if role:
            holders[role] = name
