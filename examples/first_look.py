"""Compiles a schema, reads a snapshot with the result, and shows what is in it."""

from pathlib import Path

import formatkit

HERE = Path(__file__).parent

gadget2 = formatkit.compile(HERE.parent / "schemas" / "gadget2.yaml")

with gadget2.open(HERE / "snapshot_000") as snap:
    print(f"{snap.format} snapshot at time {snap.header.time}, in a box of {snap.header.boxsize}")
    print("blocks:", *(block.label for block in snap.blocks))
    for name, count in snap.groups.items():
        if count:
            group = snap[name]
            center = (group.mass @ group.pos / group.mass.sum()).astype(float).round(2)
            print(f"{name:>6}: {count:3} particles, mass {group.mass.sum():.3f}, centre of mass {center}")
    print(f"densest gas: {snap.gas.rho.max():.4f} at {snap.gas.pos[snap.gas.rho.argmax()]}")
