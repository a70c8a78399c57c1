"""shortrad check: a self-test of the driver on an analyser."""

import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from shortrad.cli.analyser_options import DriverOption, TimeoutOption, VisaLibraryOption, VnaOption
from shortrad.cli.output import JsonFlag, print_json, print_table, progress
from shortrad.errors import InstrumentError


def check(
    vna: VnaOption = "sim",
    driver: DriverOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where the transcript goes. [default: check-DATE-TIME.txt]",
        ),
    ] = None,
    visa_library: VisaLibraryOption = None,
    timeout: TimeoutOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Test an analyser and its driver, in under a minute.

    It checks identity, read-back, noise, freshness, averaging and speed, from 123 to 323 MHz at
    the power that is set. Leave port 1 open or with anything passive on it, and keep it still.
    Attach the transcript to a bug report: it holds the address and the serial number.
    """
    from shortrad.experiment.station import open_station
    from shortrad.files import check_writable, write_atomically
    from shortrad.units import TIME
    from shortrad.vna.selftest import Finding, SelfTest, report
    from shortrad.vna.transcript import Transcript

    output = output or Path(time.strftime("check-%Y%m%d-%H%M%S.txt"))
    check_writable(output)
    transcript, simulated = Transcript(), False
    findings: list[Finding] = []
    opening = open_station(
        vna,
        driver,
        corrected=True,
        visa_library=visa_library,
        timeout=TIME.parse(timeout, "--timeout") if timeout else None,
        listener=transcript,
    )
    try:
        with progress(f"Connecting to {vna}") as step, opening as station:
            simulated = station.simulated
            findings += SelfTest(station.analyser, station.sweep).run(step)
    except InstrumentError as error:
        findings.append(Finding("connection", "fail", str(error)))
    subject = f"{vna} (simulated)" if simulated else vna
    write_atomically(output, report(subject, findings, transcript))
    failure = next((each for each in findings if each.verdict == "fail"), None)
    if as_json:
        summary = {"passed": not failure, "simulated": simulated, "transcript": str(output)}
        print_json({**summary, "checks": [asdict(each) for each in findings]})
    elif len(findings) > 1:
        rows = [(each.name, each.verdict, each.detail) for each in findings]
        print_table(("Check", "Result", "Found"), rows)
    if failure:
        raise InstrumentError(f"{failure.detail} The transcript is in {output}.")
    if not as_json:
        print(f"\n{subject} passed. The transcript is in {output}.")
