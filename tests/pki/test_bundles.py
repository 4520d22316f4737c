import subprocess

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12

from sandbox.errors import SandboxError
from sandbox.pki import Holder, Scope, bundles

OPEN_IN_MONO = """
using System.Security.Cryptography.X509Certificates;
class Open { static void Main(string[] a) {
  var first = new X509Certificate2(a[0], a[1]);
  System.Console.WriteLine(first.HasPrivateKey + " " + first.Subject);
} }
"""


@pytest.fixture
def identity(authority):
    return authority.participant_identity(Scope(1, False), Holder("QALPHA", "1", "API_TEST"))


@pytest.fixture
def files(authority, identity, tmp_path):
    ca, signing = authority.ca_pem(), authority.signing_identity().certificate
    (tmp_path / "me.pfx").write_bytes(bundles.pkcs12(identity, ca, "me", bundles.PASSWORD))
    (tmp_path / "trust.p12").write_bytes(bundles.trust_store(ca, signing, bundles.PASSWORD))
    return tmp_path / "me.pfx", tmp_path / "trust.p12"


def test_contents(authority, identity, files):
    mine, trust = (pkcs12.load_pkcs12(each.read_bytes(), b"changeit") for each in files)
    assert mine.cert.friendly_name == b"me"
    assert mine.cert.certificate.public_bytes(Encoding.DER) == identity.der
    assert mine.key.public_key() == mine.cert.certificate.public_key()
    assert trust.key is None
    assert [
        each.certificate.public_bytes(Encoding.PEM).decode()
        for each in mine.additional_certs + trust.additional_certs
    ] == [authority.ca_pem(), authority.ca_pem(), authority.signing_identity().certificate]


@pytest.mark.parametrize("password", ["", "é"])
def test_bad_password(authority, password):
    with pytest.raises(SandboxError, match="password"):
        bundles.trust_store(authority.ca_pem(), authority.ca_pem(), password)


@pytest.mark.peer
def test_java_opens_them(files):
    command = ["keytool", "-list", "-storepass", bundles.PASSWORD, "-keystore"]
    mine, trust = (subprocess.check_output([*command, each], text=True) for each in files)
    assert (mine.count("PrivateKeyEntry"), trust.count("trustedCertEntry")) == (1, 2)


@pytest.mark.peer
def test_mono_opens_them(files, tmp_path):
    (tmp_path / "open.cs").write_text(OPEN_IN_MONO)
    subprocess.run(["mcs", tmp_path / "open.cs"], check=True)
    mine, trust = (
        subprocess.check_output(["mono", tmp_path / "open.exe", each, bundles.PASSWORD], text=True)
        for each in files
    )
    assert "True CN=API_TEST@QALPHA" in mine
    assert "False CN=iso-sandbox test CA" in trust
