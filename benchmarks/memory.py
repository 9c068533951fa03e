"""The most memory that this process has held."""

from pathlib import Path


def peak_megabytes():
    """None except on Linux. `getrusage` would count the memory of the process that started this one."""
    status = Path("/proc/self/status")
    lines = status.read_text(encoding="utf-8").splitlines() if status.exists() else ()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmHWM:")), None)
