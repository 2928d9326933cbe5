"""The certificates of a connection to a broker."""

import ssl
from pathlib import Path

from steadyrun_drivers.mqtt.settings import Broker
from steadyrun_drivers.network import describe_failure
from steadyrun_drivers.protocol import LinkError


def tls_context(device: Broker, folder: Path) -> ssl.SSLContext | None:
    """None without TLS. Paths start at `folder`."""
    if device.endpoint.scheme != "mqtts":
        return None
    authority = None if device.ca_certificate is None else folder / device.ca_certificate
    try:
        context = ssl.create_default_context(cafile=authority)
    except OSError as error:
        raise LinkError(f"cannot read {authority} as a PEM certificate: {describe_failure(error)}") from error
    if device.client_certificate is not None:
        certificate = folder / device.client_certificate
        key = folder / (device.client_key or device.client_certificate)
        try:
            # Given no password at all, OpenSSL would ask for one at the console.
            context.load_cert_chain(certificate, key, device.client_key_password or "")
        except (ssl.SSLError, ValueError) as error:
            raise LinkError(
                f"cannot use the certificate {certificate} with the key in {key}; "
                "check that both are PEM and belong together, and client_key_password"
            ) from error
        except OSError as error:
            raise LinkError(f"cannot read {certificate} or {key}: {describe_failure(error)}") from error
    return context
