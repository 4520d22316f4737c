import java.io.File;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.SignatureException;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.apache.ws.security.WSConstants;
import org.apache.ws.security.WSDataRef;
import org.apache.ws.security.WSSecurityEngine;
import org.apache.ws.security.WSSecurityEngineResult;
import org.apache.ws.security.WSSecurityException;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.message.WSSecHeader;
import org.apache.ws.security.message.WSSecSignature;
import org.apache.ws.security.util.WSSecurityUtil;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

/** Mutual TLS and WS-Security with WSS4J 1.6, from a participant's PKCS#12 files. */
final class Security {
  private static final String PASSWORD = "changeit";

  private final Merlin stores = new Merlin();

  Security(String certs, String qse) throws IOException, GeneralSecurityException {
    char[] password = PASSWORD.toCharArray();
    stores.setKeyStore(KeyStore.getInstance(new File(certs, qse + ".pfx"), password));
    stores.setTrustStore(KeyStore.getInstance(new File(certs, "truststore.p12"), password));
  }

  SSLContext tls() throws GeneralSecurityException {
    var keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
    keys.init(stores.getKeyStore(), PASSWORD.toCharArray());
    var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
    trust.init(stores.getTrustStore());
    var context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }

  /** Signs the Body with RSA-SHA1, which is this WSS4J's default and what ERCOT takes. */
  Document sign(Document envelope) throws GeneralSecurityException, WSSecurityException {
    var header = new WSSecHeader();
    header.insertSecurityHeader(envelope);
    var signature = new WSSecSignature();
    signature.setUserInfo(stores.getKeyStore().aliases().nextElement(), PASSWORD);
    // The default names the certificate by issuer and serial number, and does not send it.
    signature.setKeyIdentifierType(WSConstants.BST_DIRECT_REFERENCE);
    return signature.build(envelope, stores, header);
  }

  /** The Body of a reply or a notification, if the operator signed it. Read nothing else. */
  Element verifiedBody(Document envelope) throws GeneralSecurityException, WSSecurityException {
    var results = new WSSecurityEngine().processSecurityHeader(envelope, null, null, stores);
    var signed = results == null ? null : WSSecurityUtil.fetchActionResult(results, WSConstants.SIGN);
    if (signed == null) {
      throw new SignatureException("the message is not signed");
    }
    // WSS4J trusts all that the CA has issued, and that includes other participants.
    var operator = stores.getTrustStore().getCertificate("iso-sandbox-signing");
    if (!operator.equals(signed.get(WSSecurityEngineResult.TAG_X509_CERTIFICATE))) {
      throw new SignatureException("the signature is not the operator's");
    }
    Element body = WSSecurityUtil.findBodyElement(envelope);
    var parts = (List<?>) signed.get(WSSecurityEngineResult.TAG_DATA_REF_URIS);
    if (parts.stream().noneMatch(part -> ((WSDataRef) part).getProtectedElement() == body)) {
      throw new SignatureException("the signature is not over the Body");
    }
    return body;
  }
}
