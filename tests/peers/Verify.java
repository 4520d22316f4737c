import java.nio.file.Files;
import java.nio.file.Path;

/** Usage: java Verify CERTS FILE... Prints WSS4J's verdict on each envelope, one to a line. */
public final class Verify {
  public static void main(String[] args) throws Exception {
    var security = new Security(args[0], "QALPHA");
    for (int i = 1; i < args.length; i++) {
      var envelope = Client.parse(Files.readAllBytes(Path.of(args[i])));
      try {
        security.verifiedBody(envelope);
        System.out.println("verified");
      } catch (Exception error) {
        System.out.println("refused: " + error.getMessage());
      }
    }
  }
}
