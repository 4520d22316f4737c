import static java.time.format.DateTimeFormatter.ISO_OFFSET_DATE_TIME;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.util.UUID;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.w3c.dom.Document;
import org.w3c.dom.Element;

/** Submits an offer, reads it back and cancels it. Usage: java Client [URL [CERTS]] */
public final class Client {
  private static final String QSE = "QALPHA";
  private static final String USER = "API_TEST";
  private static final ZoneId CENTRAL = ZoneId.of("America/Chicago");
  private static final String ACTION =
      "\"/BusinessService/NodalService.serviceagent/HttpEndPoint/MarketTransactions\"";
  private static final String REQUEST =
      """
      <soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>
        <RequestMessage xmlns="http://www.ercot.com/schema/2007-06/nodal/ews/message">
          <Header>
            <Verb>%s</Verb><Noun>%s</Noun>
            <ReplayDetection><Nonce>%s</Nonce><Created>%s</Created></ReplayDetection>
            <Revision>001</Revision><Source>%s</Source><UserID>%s</UserID>
          </Header>
          %s
        </RequestMessage>
      </soap:Body></soap:Envelope>""";
  private static final String OFFER =
      """
      <Payload><BidSet xmlns="http://www.ercot.com/schema/2007-06/nodal/ews">
        <tradingDate>%1$s</tradingDate>
        <EnergyOnlyOffer>
          <startTime>%2$s</startTime><endTime>%3$s</endTime><expirationTime>%3$s</expirationTime>
          <sp>HB_NORTH</sp><bidID>JAVA1</bidID>
          <EnergyOfferCurve>
            <startTime>%2$s</startTime><endTime>%3$s</endTime><curveStyle>VARIABLE</curveStyle>
            <CurveData><xvalue>10</xvalue><y1value>25</y1value></CurveData>
          </EnergyOfferCurve>
        </EnergyOnlyOffer>
      </BidSet></Payload>""";

  private final URI url;
  private final Security security;
  private final HttpClient http;

  private Client(String url, String certs) throws Exception {
    this.url = URI.create(url);
    security = new Security(certs, QSE);
    http = HttpClient.newBuilder().sslContext(security.tls()).build();
  }

  public static void main(String[] args) {
    try {
      String url = args.length > 0 ? args[0] : "https://localhost:8443/NodalAPI/EWS/";
      new Client(url, args.length > 1 ? args[1] : "certs").trade();
    } catch (Exception error) {
      System.err.println("failed: " + error);
      System.exit(1);
    }
  }

  private void trade() throws Exception {
    // Tomorrow's market closes at 10:00, but the next day's is open at any hour.
    var now = OffsetDateTime.parse(text(call("get", "SystemStatus", ""), "Timestamp"));
    LocalDate day = now.atZoneSameInstant(CENTRAL).toLocalDate().plusDays(2);

    String offer = OFFER.formatted(day, moment(day, 14), moment(day, 15));
    String mrid = report("submit", call("create", "BidSet", offer));
    String byId = "<Request><ID>" + mrid + "</ID></Request>";
    report("get", call("get", "BidSet", byId));
    report("cancel", call("cancel", "BidSet", byId));
  }

  private Element call(String verb, String noun, String parts) throws Exception {
    String xml = REQUEST.formatted(verb, noun, UUID.randomUUID(), Instant.now(), QSE, USER, parts);
    Document signed = security.sign(parse(xml.getBytes(StandardCharsets.UTF_8)));
    var bytes = new ByteArrayOutputStream();
    var writer = TransformerFactory.newInstance().newTransformer();
    writer.transform(new DOMSource(signed), new StreamResult(bytes));

    var request =
        HttpRequest.newBuilder(url)
            .timeout(Duration.ofSeconds(30))
            .headers("Content-Type", "text/xml; charset=utf-8", "SOAPAction", ACTION)
            .POST(HttpRequest.BodyPublishers.ofByteArray(bytes.toByteArray()));
    var response = http.send(request.build(), HttpResponse.BodyHandlers.ofByteArray());
    if (response.statusCode() != 200) { // A fault is not signed.
      String fault = new String(response.body(), StandardCharsets.UTF_8);
      throw new IOException("HTTP " + response.statusCode() + ": " + fault);
    }
    Element body = security.verifiedBody(parse(response.body()));
    if (!text(body, "ReplyCode").equals("OK")) {
      throw new IOException(verb + " " + noun + ": " + text(body, "Error"));
    }
    return body;
  }

  /** Prints the offer's mRID and status, and returns the mRID. */
  private static String report(String step, Element body) throws IOException {
    System.out.println(step + ": " + text(body, "mRID") + " " + text(body, "status"));
    return text(body, "mRID");
  }

  private static String moment(LocalDate day, int hour) {
    return day.atTime(hour, 0).atZone(CENTRAL).format(ISO_OFFSET_DATE_TIME);
  }

  private static String text(Element body, String name) throws IOException {
    var found = body.getElementsByTagNameNS("*", name).item(0);
    if (found == null) {
      throw new IOException("the reply has no " + name);
    }
    return found.getTextContent();
  }

  static Document parse(byte[] xml) throws Exception {
    var factory = DocumentBuilderFactory.newDefaultNSInstance();
    factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
    return factory.newDocumentBuilder().parse(new ByteArrayInputStream(xml));
  }
}
