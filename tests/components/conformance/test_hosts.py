"""The components under bmi-tester and grpc4bmi."""

import functools
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from headwater import BmiModel

from support.rasters import raster_study
from support.studies import CHAINS, CLASSES, INFLOW, RIVER, river, started, synthetic

HOSTED = {
    **{name: (CHAINS[name][0], functools.partial(synthetic, model=name)) for name in CLASSES},
    **{name: (cls, functools.partial(synthetic, model=name)) for name, cls in RIVER.items()},
    "network": (BmiModel, river),
    "chain": (BmiModel, functools.partial(synthetic, model="mountain")),
    "raster": (CLASSES["glacier"], raster_study),
    "chain on a raster": (BmiModel, raster_study),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HOSTED)
def test_bmi_tester_passes_with_its_unit_checks_on(tmp_path, name):
    import bmi_tester.api

    assert bmi_tester.api.WITH_GIMLI_UNITS
    cls, write_study = HOSTED[name]
    model = started(cls, write_study(tmp_path, years=1))
    target = f"{cls.__module__.partition('.')[0]}:{cls.__name__}"
    done = subprocess.run(
        [sys.executable, "-m", "bmi_tester", target, "--root-dir", tmp_path, "--config-file", "study.yaml"],
        env=os.environ | {"PYTEST_ADDOPTS": f"-c {os.devnull} --confcutdir=/ -p no:cacheprovider -v"},
        capture_output=True,
        text=True,
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    variables = model.get_input_item_count() + model.get_output_item_count()
    assert len(re.findall(r"test_get_var_units\[.*\] PASSED", done.stdout)) == variables
    units = [listing.units for listing in model._catalogue.listings.values()]
    assert all(map(bmi_tester.api.check_unit_is_valid, units))


@pytest.fixture(params=HOSTED)
def remote(request):
    import grpc
    from grpc4bmi import bmi_pb2_grpc
    from grpc4bmi.bmi_grpc_client import BmiClient
    from grpc4bmi.bmi_grpc_server import BmiServer

    cls = HOSTED[request.param][0]
    server = grpc.server(ThreadPoolExecutor(1))
    bmi_pb2_grpc.add_BmiServiceServicer_to_server(BmiServer(cls()), server)
    port = server.add_insecure_port("127.0.0.1:0")  # grpc4bmi's own launcher listens on every interface
    server.start()
    with grpc.insecure_channel(f"127.0.0.1:{port}", options=[("grpc.enable_http_proxy", 0)]) as channel:
        yield request.param, cls, BmiClient(channel, timeout=30)
    server.stop(0).wait()


@pytest.mark.slow
def test_a_year_through_grpc_is_bit_identical(tmp_path, remote):
    name, cls, client = remote
    study = HOSTED[name][1](tmp_path, years=1, step="day", time_units="since")
    local = started(cls, study)
    client.initialize(str(study))
    assert client.get_output_var_names() == local.get_output_var_names()
    sizes = {each: client.get_var_nbytes(each) // 8 for each in client.get_output_var_names()}
    wet = next(each for each in local.get_input_var_names() if "atmosphere_water" in each or each == INFLOW)
    for day in range(365):
        for model in (local, client):
            if day % 50 == 0:
                model.set_value(wet, np.array([day / 7]))
            model.update()
        for each, size in sizes.items() if day % 28 == 0 else ():  # any earlier difference lives on in the stores
            assert client.get_value(each, np.empty(size)).tobytes() == local.get_value_ptr(each).tobytes()
    assert client.get_current_time() == client.get_end_time() == 365
    if "raster" in name:
        assert client.get_grid_origin(1, np.empty(2)).tolist() == local.get_grid_origin(1, np.empty(2)).tolist()
    elif cls is BmiModel or cls._spec.on_bands:
        assert np.array_equal(client.get_grid_y(1, np.empty(10)), local.get_grid_y(1, np.empty(10)))


def test_messages_survive_grpc(remote):
    import grpc

    _, cls, client = remote
    with pytest.raises(grpc.RpcError, match=f"{cls().get_component_name()}: initialize needs the path of a study"):
        client.initialize("")
