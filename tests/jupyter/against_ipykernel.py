"""Measures this kernel and ipykernel in turn, and prints medians and ratios as JSON. Needs Linux."""

import json
import pathlib
import re
import time
from collections import defaultdict
from statistics import median

from harness import ENDLESS, ENDLESS_SETUP, PATIENCE, Kernel
from jupyter_client import KernelManager

KERNELS = {"kalmanac": "x := {}", "python3": "x = {}"}
STARTS = 7
CELLS = 1020


def resident_megabytes(manager: KernelManager) -> float:
    status = pathlib.Path(f"/proc/{manager.provisioner.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def start(name: str, code: str) -> dict[str, float]:
    """Times from the launch to the first kernel_info_reply and on to the first cell's reply."""
    manager = KernelManager(kernel_name=name)
    began = time.perf_counter()
    manager.start_kernel()
    client = manager.client()
    client.context.reconnect_ivl = 2  # or the client's 100 ms would be measured
    client.start_channels(hb=False)
    try:
        client.kernel_info(reply=True, timeout=PATIENCE)
        answered = time.perf_counter()
        reply = client.execute(code, reply=True, timeout=PATIENCE)
        ran = time.perf_counter()
        assert reply["content"]["status"] == "ok", reply
        return {"start-ms": 1000 * (answered - began), "first-cell-ms": 1000 * (ran - began), "resident-MiB": resident_megabytes(manager)}
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def round_trip(kernel: Kernel, code: str) -> float:
    began = time.perf_counter()
    assert kernel.run(code).reply["status"] == "ok"
    return 1000 * (time.perf_counter() - began)


def interrupt(kernel: Kernel, code: str) -> float:
    request = kernel.client.execute(code, allow_stdin=True)
    time.sleep(0.3)
    began = time.perf_counter()
    kernel.manager.interrupt_kernel()
    assert kernel.answer(request).reply["ename"] == "Interrupted"
    return 1000 * (time.perf_counter() - began)


def main() -> None:
    samples: dict[str, dict[str, list[float]]] = {name: defaultdict(list) for name in KERNELS}
    for _ in range(STARTS):
        for name, code in KERNELS.items():
            for unit, value in start(name, code.format(0)).items():
                samples[name][unit].append(value)
    kernels = {name: Kernel(name) for name in KERNELS}
    try:
        for i in range(CELLS):
            for name, code in KERNELS.items():
                samples[name]["round-trip-ms"].append(round_trip(kernels[name], code.format(i)))
        kernels["kalmanac"].run(ENDLESS_SETUP)
        interrupts = [interrupt(kernels["kalmanac"], code) for code in ENDLESS * 10]
    finally:
        for kernel in kernels.values():
            kernel.close()

    figures = {"interrupt-ms": median(interrupts), "slowest-interrupt-ms": max(interrupts)}
    for unit in samples["kalmanac"]:
        ours, theirs = median(samples["kalmanac"][unit]), median(samples["python3"][unit])
        figures |= {unit: ours, f"{unit}-ipykernel": theirs, f"{unit.rsplit('-', 1)[0]}-ratio": ours / theirs}
    trips = samples["kalmanac"]["round-trip-ms"]
    figures["cell-1000/cell-10"] = median(trips[990:1009]) / median(trips[:19])
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
