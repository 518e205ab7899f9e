"""A workshop visit by Scapy, which shares no code with bisd. Prints what it saw as JSON.

Usage: stock_tester.py doip PORT KEY, or stock_tester.py slcan DEVICE KEY
"""

import hashlib
import hmac
import json
import sys
import time

from scapy.config import conf

conf.contribs["CANSocket"] = {"use-python-can": True}
conf.contribs["ISOTP"] = {"use-can-isotp-kernel-module": False}

from scapy.contrib.automotive import uds
from scapy.contrib.automotive.doip import UDS_DoIPSocket

PATIENCE = 20


def over_doip(port):
    tester = UDS_DoIPSocket("127.0.0.1", int(port))
    # Scapy learns this only if routing is activated within a second.
    tester.target_address = 0x1000
    # As on a loaded machine, Scapy is held up between sending a request and reading the first answer.
    delays = iter([0.2, 0.2])
    return lambda request: tester.sr1(request, timeout=PATIENCE, inter=next(delays, 0), verbose=False)


def over_slcan(device):
    from scapy.contrib.cansocket_python_can import PythonCANSocket
    from scapy.contrib.isotp import ISOTPSoftSocket

    bus = PythonCANSocket(bustype="slcan", channel=device, bitrate=500000, sleep_after_open=0)
    isotp = ISOTPSoftSocket(bus, tx_id=0x7E0, rx_id=0x7E8, padding=True, basecls=uds.UDS)
    return lambda request: isotp.sr1(request, timeout=PATIENCE, verbose=False)


def visit(exchange, key):
    def ask(service):
        request = uds.UDS() / service
        response = exchange(request)
        assert response.answers(request), response
        return response

    def codes(mask):
        records = ask(uds.UDS_RDTCI(reportType=2, DTCStatusMask=mask)).DTCAndStatusRecord
        return {records[at : at + 3].hex(): records[at + 3] for at in range(0, len(records), 4)}

    def clear():
        response = ask(uds.UDS_CDTCI(groupOfDTCHighByte=255, groupOfDTCMiddleByte=255, groupOfDTCLowByte=255))
        return response.negativeResponseCode if uds.UDS_NR in response else "cleared"

    seen = {"serial": bytes(ask(uds.UDS_RDBI(identifiers=[0xF18C])))[3:].decode().strip(), "codes": codes(0xFF)}
    snapshot = uds.UDS_RDTCI(reportType=4, DTCHighByte=6, DTCMiddleByte=6, DTCLowByte=0x49, DTCSnapshotRecordNumber=1)
    frame = ask(snapshot).dataRecord
    seen["freezeFrame"] = {"temperatureC": int.from_bytes(frame[-6:-4], "big"), "supplyMv": int.from_bytes(frame[-2:], "big")}
    seen["lockedClear"] = clear()

    ask(uds.UDS_DSC(diagnosticSessionType=3))
    seed = ask(uds.UDS_SA(securityAccessType=1)).securitySeed
    proof = hmac.new(key.encode(), b"bisd unlock" + seed, hashlib.sha256).digest()
    assert uds.UDS_SAPR in ask(uds.UDS_SA(securityAccessType=2, securityKey=proof))

    state = bytes(ask(uds.UDS_RC(routineControlType=1, routineIdentifier=0xF001)))[4]
    while state == 1:
        time.sleep(0.02)
        state = bytes(ask(uds.UDS_RC(routineControlType=3, routineIdentifier=0xF001)))[4]
    seen["test"] = state
    seen["codesAfterTest"] = codes(0x08)
    seen["unlockedClear"] = clear()
    seen["codesAfterClear"] = codes(0x2F)
    return seen


if __name__ == "__main__":
    transport, where, key = sys.argv[1:]
    print(json.dumps(visit({"doip": over_doip, "slcan": over_slcan}[transport](where), key)))
