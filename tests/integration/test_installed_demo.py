import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pypdfium2

from cornex_cli.launcher.ports import free_port


def test_the_demos_play_from_an_installed_wheel_away_from_the_checkout(tmp_path):
    target = tmp_path / "installed"
    install = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        target,
    ]
    subprocess.run([*install, Path(__file__).parents[2]], check=True, capture_output=True)
    # Without `site`, the editable install's paths into the checkout are not added.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(target), sysconfig.get_path("purelib")])}
    # Nothing listens there: a proxy must not be asked for a loopback address.
    environment |= {"grpc_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "no_grpc_proxy": ""}

    def play(*name):
        demo = [sys.executable, "-S", "-m", "cornex_cli", "demo", *name]
        done = subprocess.run(demo, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (done.returncode, done.stderr, done.stdout.split()[-2:]) == (0, "", ["verify:", "clean"])
        return " ".join(done.stdout.split())

    assert "FARM 10 15143.00 GROWER 6 15120.00 whole auction 16 15134.38" in play("joint-auction")
    printed = play("default")
    assert all(
        part in printed for part in ("Penalty: 5136.99", "Compensation: 200000.00", "forced swap", "closing trade")
    )
    printed = play("market-maker")
    assert "Misses: BR 1 of 10, GOLD 0 of 10, NG 1 of 10, SILV 0 of 10" in printed
    assert "Clearing has paid 197610.21 into MAKER's collateral" in printed
    invoice = pypdfium2.PdfDocument(tmp_path / "cornex-demo" / "MM-MAKER-2027-000001.pdf")[0].get_textpage()
    assert all(part in invoice.get_text_range() for part in ("ООО «Пример маркет-мейкинга»", "197,610.21"))
    printed = play("lot-session")
    assert "3 2 FARM BAKERY 12.5 20100.00 251250.00 BYN" in printed
    assert "is 3911.688 BYN a tonne and 71388.31 in all" in printed
    assert "71388.31 BYN" in (tmp_path / "cornex-demo" / "contract-2-receipt.txt").read_text()
    printed = play()
    for part in (
        "MILL buy 40 at 68.45 traded 40 at 68.45",
        "refused: SINGLE_LIMIT (NCC 11.5)",
        "MAKER BR-6.27 0.1368 8670 10800 80.27",
        "1 FARM MILL 7 420 15100 6342000.00 2 FARM BAKERY 3 180 15050 2709000.00",
        "Settlement price 68.70 by clause 9.1",
        "MILL 40 7706.40",
        "Settlement price 68.85 by clause 9.2",
        "MILL 66.50 49.50 6342.00",
    ):
        assert part in printed
