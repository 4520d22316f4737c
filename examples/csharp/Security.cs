using System;
using System.IO;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Security.Cryptography.Xml;
using System.Xml;

/// <summary>WS-Security, with the framework's own SignedXml.</summary>
sealed class Security
{
    const string Soap = "http://schemas.xmlsoap.org/soap/envelope/";
    const string Wss = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-";
    const string Wsse = Wss + "wssecurity-secext-1.0.xsd";
    const string Wsu = Wss + "wssecurity-utility-1.0.xsd";
    const string X509v3 = Wss + "x509-token-profile-1.0#X509v3";

    public readonly X509Certificate2 Own;
    readonly X509Certificate2 signer;

    public Security(string certs, string qse)
    {
        Own = new X509Certificate2(Path.Combine(certs, qse + ".pfx"), "changeit");
        // Not from truststore.p12, of which mono reads only the first certificate.
        signer = new X509Certificate2(Path.Combine(certs, "signing.pem"));
    }

    /// <summary>An envelope around the message, signed with RSA-SHA1, which ERCOT takes.</summary>
    public string SignedEnvelope(string message)
    {
        XmlDocument envelope = Parse(
            $@"<soap:Envelope xmlns:soap='{Soap}' xmlns:wsse='{Wsse}' xmlns:wsu='{Wsu}'>
              <soap:Header><wsse:Security soap:mustUnderstand='1'>
                <wsse:BinarySecurityToken wsu:Id='token' ValueType='{X509v3}'
                  EncodingType='{Wss}soap-message-security-1.0#Base64Binary'
                  >{Convert.ToBase64String(Own.RawData)}</wsse:BinarySecurityToken>
              </wsse:Security></soap:Header>
              <soap:Body wsu:Id='body'>{message}</soap:Body>
            </soap:Envelope>");
        XmlDocument tokenReference = Parse(
            $@"<wsse:SecurityTokenReference xmlns:wsse='{Wsse}'>
              <wsse:Reference URI='#token' ValueType='{X509v3}'/>
            </wsse:SecurityTokenReference>");

        var body = new Reference("#body") { DigestMethod = SignedXml.XmlDsigSHA1Url };
        body.AddTransform(new XmlDsigExcC14NTransform());
        var signature = new BodySignature(envelope) { SigningKey = Own.GetRSAPrivateKey() };
        signature.SignedInfo.CanonicalizationMethod = SignedXml.XmlDsigExcC14NTransformUrl;
        signature.SignedInfo.SignatureMethod = SignedXml.XmlDsigRSASHA1Url;
        signature.AddReference(body);
        signature.KeyInfo.AddClause(new KeyInfoNode(tokenReference.DocumentElement));
        signature.ComputeSignature();
        HeaderOf(envelope).AppendChild(envelope.ImportNode(signature.GetXml(), true));
        return envelope.OuterXml;
    }

    /// <summary>The Body of a reply, if the operator signed it. Read nothing else.</summary>
    public XmlElement VerifiedBody(string reply)
    {
        XmlDocument envelope = Parse(reply);
        var signature = new BodySignature(envelope);
        signature.LoadXml(HeaderOf(envelope)?["Signature", SignedXml.XmlDsigNamespaceUrl]
            ?? throw new CryptographicException("the reply is not signed"));
        if (!signature.CheckSignature(signer.GetRSAPublicKey()))
            throw new CryptographicException("the signature does not verify with signing.pem");
        return envelope.DocumentElement["Body", Soap];
    }

    static XmlElement HeaderOf(XmlDocument envelope) =>
        envelope.DocumentElement["Header", Soap]?["Security", Wsse];

    static XmlDocument Parse(string xml)
    {
        var document = new XmlDocument { PreserveWhitespace = true, XmlResolver = null };
        document.LoadXml(xml);
        return document;
    }

    /// <summary>SignedXml knows no wsu:Id. This finds the Body by it, and nothing else.</summary>
    sealed class BodySignature : SignedXml
    {
        public BodySignature(XmlDocument envelope) : base(envelope) { }

        public override XmlElement GetIdElement(XmlDocument envelope, string id)
        {
            XmlElement body = envelope.DocumentElement["Body", Soap];
            return body?.GetAttribute("Id", Wsu) == id ? body : null;
        }
    }
}
