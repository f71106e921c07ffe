"""Writes the files in this folder with NumPy. Run it from here."""

import numpy as np

x, y = np.linspace(-1, 1, 5), np.linspace(-1, 1, 3)
X, Y = np.meshgrid(x, y, indexing="ij")
real = 4 * X + 8 * Y
psi = real + 1j * X * Y

types = {code: real.astype(code) for code in ["<f2", ">f2", "<f4", ">f8", "i1", ">i2", "<i4", "<i8"]}
types |= {code: psi.astype(code) for code in ["<c8", ">c16"]}
types |= {code: (real + 12).astype(code) for code in ["u1", ">u8"]}
types |= {"bool": real > 0, "fortran": np.asfortranarray(psi), "padded": psi[None, :, None, :], "row": real[:, 1:2]}
np.savez_compressed("types.npz", **{k.replace("<", "l").replace(">", "b"): v for k, v in types.items()})
for version in (1, 2, 3):
    with open(f"version{version}.npy", "wb") as file:
        np.lib.format.write_array(file, psi, version=(version, 0))

A, B = np.meshgrid(x, y)
np.savez("meshgrid.npz", X=A, Y=B, psi=psi.T)
np.savez("vectors.npz", x=x[::-1], y=y, psi=psi[::-1], t=0.5)
table = np.column_stack([x, x**2, 2 * x])
np.savez_compressed("columns.npz", tall=table, wide=table.T.copy(), mixed=np.column_stack([x, x**2 + 2j * x]))
np.savetxt("savetxt.txt", np.column_stack([x, x**2 - 2j * x]), header="x psi")
np.savez_compressed(
    "refused.npz",
    objects=np.array([1, None]),
    fields=np.zeros(4, dtype=[("x", float), ("V", float)]),
    text=np.array(["1", "2"]),
    nan=np.array([0, 1, np.nan]),
    infinite=np.array([0, np.inf], dtype="f2"),
    empty=np.zeros(0),
    scalar=1.0,
    square=np.eye(3),
    plane=np.eye(4),
)
