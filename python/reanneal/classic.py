"""Classic ASA's options, files and cost functions."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as arguments
from ._binding.result import exception_for
from ._costs.compiled import Compiled
from ._costs.compiler import build_library, check_identifier, find_symbol
from ._costs.data import data_pointer
from ._ffi import Floats, address_of, c_path, copy_of, doubles, ffi, lib, text
from ._installation import get_library_dir
from ._methods import describe
from ._problem.variables import Variables
from ._result import Result

__all__ = ["OptionFile", "load_cost", "read_options", "standard_conditions", "write_usr_out"]


@dataclass(frozen=True, eq=False)
class OptionFile:
    """An asa_opt file, as arguments for ``minimize(..., method="asa")``.

    A file without a table of parameters has None for `bounds`, `x0` and `integrality`.
    """

    bounds: Floats | None
    x0: Floats | None
    integrality: NDArray[np.bool_] | None
    options: dict[str, Any]


def _options(file: Any) -> dict[str, Any]:
    kinds = {"flag": bool, "integer": int, "real": float}
    known = describe("asa")
    names = [text(file.option_names[k]) for k in range(file.option_count)]
    options = {name: kinds[known[name].type](file.option_values[k]) for k, name in enumerate(names)}
    return options | {"reanneal_by_range": False}  # the file was tuned for ASA's own rule


def read_options(path: str | os.PathLike[str]) -> OptionFile:
    """Read an asa_opt file, from any version of ASA, as an `OptionFile`.

    A bad file raises a ValueError that gives the line and the cause.

    Examples
    --------
    Here the file ``asa_opt`` sets ``Limit_Acceptances`` to 2500.

    >>> reanneal.classic.read_options("asa_opt").options["limit_acceptances"]
    2500
    """
    with ffi.gc(lib.ra_asa_opt_read(c_path(path, "path")), lib.ra_asa_opt_free) as file:
        message, n = text(file.message), file.n
        if file.error:
            raise exception_for(file.error, file.system_code, message)
        if message:
            warnings.warn(message, stacklevel=2)
        options = _options(file)
        if n == 0:
            return OptionFile(None, None, None, options)
        types, quench = np.array(ffi.unpack(file.types, n)), copy_of(file.quench, n)
        if np.any(abs(types) == 2):
            options["no_reanneal"] = abs(types) == 2
        if np.any(quench != 1):
            options["user_quench_param_scale"] = quench
        if file.quench_cost != 1:
            options["user_quench_cost_scale"] = file.quench_cost
        bounds = np.stack([copy_of(file.lower, n), copy_of(file.upper, n)], axis=1)
        return OptionFile(bounds, copy_of(file.start, n), types > 0, options)


def standard_conditions() -> dict[str, Any]:
    """McEachin's Standard Conditions (1994, appendix B), as options of the method ``"asa"``.

    As in his experiment, a state that breaks a constraint is invalid, and is drawn again.

    Examples
    --------
    >>> reanneal.classic.standard_conditions()["limit_acceptances"]
    1000
    """
    return {
        "limit_acceptances": 1000,
        "limit_invalid_generated_states": 1000,
        "accepted_to_generated_ratio": 1e-4,
        "cost_precision": 1e-8,
        "maximum_cost_repeat": 2,
        "number_cost_samples": 2,
        "temperature_ratio_scale": 1e-5,
        "cost_parameter_scale_ratio": 1.0,
        "temperature_anneal_scale": 100.0,
        "include_integer_parameters": False,
        "user_initial_parameters": True,
        "initial_parameter_temperature": 1.0,
        "acceptance_frequency_modulus": 100,
        "reanneal_parameters": False,
        "reanneal_cost": 0,
        "reanneal_scale": 10.0,
        "maximum_reanneal_index": 50000,
        "delta_x": 1e-3,
        "curvature_0": 0,
        # These make the method behave as his release of ASA did; see docs/methods/mceachin.md.
        "param_temp_test": False,
        "limit_generated": 0,
        "generated_frequency_modulus": 0,
        "reanneal_by_range": False,
        "infeasible_is_invalid": True,
    }


def _compile(path: Path, name: str) -> int:
    # The cost's own header gives USER_DEFINES another layout than the library's.
    has_own_header = (path.parent / "asa_usr_asa.h").is_file()
    header = '"asa_usr_asa.h"' if has_own_header else "<asa.h>"
    adapter = (
        f"#include <asa_cost.h>\nRA_ASA_CALLBACK(ra_adapter, {name})" if has_own_header else ""
    )
    source = (
        f'#include {header}\n#line 1 "source.c"\n{path.read_text("utf-8-sig", "replace")}\n'
        f'#line 1 "the look-up of {name}"\n{adapter}\n'
        f"_Static_assert(_Generic(&{name}, ra_classic_cost_fn: 1, default: 0), "
        f'"{name} must take the ten arguments of a classic ASA cost function");\n'
        f"void *const reanneal_entry = {'ra_adapter' if has_own_header else name};\n"
    )
    flags = ["-I", str(path.parent)]
    if has_own_header:
        flags += ["-iquote", str(path.parent), "-DOPTIONAL_DATA_DBL", "-DOPTIONAL_DATA_INT"]
    folder = get_library_dir()  # the file may hold a whole program, which calls asa()
    linking = ["-L", folder, "-Xlinker", "-rpath", "-Xlinker", folder, "-lreanneal"]
    library = build_library(source, [*flags, *linking])
    return address_of(ffi.cast("void **", find_symbol(library, "reanneal_entry"))[0])


def load_cost(
    path: str | os.PathLike[str],
    bounds: Any,
    name: str = "cost_function",
    integrality: ArrayLike | None = None,
    data: object = None,
) -> Compiled:
    """Load a C cost function that has ASA's ten arguments, as a compiled cost for any method.

    Parameters
    ----------
    path
        A C file, which may have its own ``asa_usr_asa.h`` beside it; or a shared library that was
        compiled with this package's.
    name
        The name of the function.
    bounds, integrality
        What the function is shown as its bounds and types.
    data
        As for `reanneal.compile`. The function finds it in ``Asa_Data_Ptr``, ``Asa_Data_Dbl`` and
        ``Asa_Data_Int``.

    Examples
    --------
    Here ``cost.c`` has an ASA cost function that returns the sum of the squares of x.

    >>> bounds = [(1, 5), (2, 5)]
    >>> cost = reanneal.classic.load_cost("cost.c", bounds)
    >>> round(reanneal.minimize(cost, bounds, rng=1).fun, 3)
    5.0
    """
    check_identifier(name)
    file = Path(path).absolute()
    box = Variables(bounds).bounds
    n = len(box)
    whole = arguments.integer_flags(False if integrality is None else integrality, n)
    address = _compile(file, name) if file.suffix == ".c" else find_symbol(file, name)
    data_address, data_owner = data_pointer(data)

    arrays = {
        "lower": doubles(box[:, 0].copy()),
        "upper": doubles(box[:, 1].copy()),
        "types": ffi.new("int[]", np.where(whole, 1, -1).tolist()),
    }
    function = ffi.new("ra_classic_function *", arrays)
    function.function = ffi.cast("void (*)(void)", address)
    function.data = ffi.cast("void *", data_address)
    function.data_count = 0 if data is None else np.size(data)  # type: ignore[arg-type]
    return Compiled(
        name,
        address_of(ffi.addressof(lib, "ra_classic_cost")),
        address_of(function),
        "cost",
        n=n,
        owners=(function, arrays, data_owner),
        recipe=(load_cost, (file, box, name, whole, data)),
    )


def write_usr_out(path: str | os.PathLike[str], result: Result) -> None:
    """Write a result in the layout of ASA's file asa_usr_out.

    The result of a method other than ASA gets the exit code 0 if it is a success, and otherwise 4.

    Examples
    --------
    >>> result = reanneal.minimize(lambda x: x[0], [(1, 5)], method="asa", rng=1)
    >>> reanneal.classic.write_usr_out("asa_usr_out", result)
    >>> from pathlib import Path
    >>> "final cost value" in Path("asa_usr_out").read_text()
    True
    """
    code = result.details.get("exit_code", 0 if result.success else 4)
    if not lib.ra_classic_write_usr_out(
        c_path(path, "path"), code, result.fun, result.x.size, doubles(result.x)
    ):
        raise OSError(ffi.errno, os.strerror(ffi.errno), os.fspath(path))
