"""The lightest steel footbridge, in free and in stock sizes, drawn in footbridge.png."""

from reanneal import structures

BAYS, BAY = 6, 3.0  # m
STOCK = [area * 1e-4 for area in (2.4, 3.7, 4.5, 5.7, 7.3, 8.6, 11.0, 13.9, 17.1, 21.2, 26.4)]

bridge = structures.Builder(
    "truss",
    name="footbridge",
    youngs_modulus=210e9,
    density=7850,
    units={"length": "m", "force": "N", "stress": "Pa", "weight": "kg"},
    limits={
        "displacement": {"max": BAYS * BAY / 400, "axes": ["y"]},
        "buckling": {"rule": "tube", "coefficient": 4.0},
    },
)
for group in ("deck", "top", "outer diagonals", "inner diagonals"):
    bridge.group(group, tension_limit=160e6, compression_limit=140e6, area=(1e-4, 5e-3))

for k in range(BAYS + 1):
    bridge.node(f"D{k}", (k * BAY, 0), fixed={0: "xy", BAYS: "y"}.get(k, ()))
for k in range(BAYS):
    bridge.node(f"T{k}", ((k + 0.5) * BAY, 2), y=(0.5, 4))
    bridge.member(f"D{k}", f"D{k + 1}", "deck")
    for foot in (k, k + 1):
        bridge.member(f"D{foot}", f"T{k}", f"{'outer' if foot in (0, BAYS) else 'inner'} diagonals")
for k in range(1, BAYS):
    bridge.member(f"T{k - 1}", f"T{k}", "top")
    bridge.load(f"D{k}", (0, -30e3), case="crowd")
    bridge.load(f"D{k}", (0, -30e3 if k <= BAYS // 2 else -8e3), case="crowd on the left")

model = bridge.build()
print(f"With free sizes: {model.optimize(rng=1).weight:.1f} kg\n")
best = model.with_catalogue(STOCK).optimize(rng=1)
print(best)
best.draw().figure.savefig("footbridge.png")
