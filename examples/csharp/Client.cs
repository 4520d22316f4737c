using System;
using System.IO;
using System.Net;
using System.Xml;

/// <summary>Submits an offer, reads it back and cancels it. Usage: Client.exe [URL [CERTS]]</summary>
sealed class Client
{
    const string Qse = "QALPHA", User = "API_TEST";
    const string Action = "/BusinessService/NodalService.serviceagent/HttpEndPoint/MarketTransactions";
    static readonly TimeZoneInfo Central = TimeZoneInfo.FindSystemTimeZoneById("America/Chicago");

    readonly string url;
    readonly Security security;

    Client(string url, string certs)
    {
        this.url = url;
        security = new Security(certs, Qse);
    }

    static int Main(string[] args)
    {
        try
        {
            string url = args.Length > 0 ? args[0] : "https://localhost:8443/NodalAPI/EWS/";
            new Client(url, args.Length > 1 ? args[1] : "certs").Trade();
            return 0;
        }
        catch (Exception error)
        {
            Console.Error.WriteLine($"failed: {error.GetBaseException().Message}");
            return 1;
        }
    }

    void Trade()
    {
        // Tomorrow's market closes at 10:00, but the next day's is open at any hour.
        var now = XmlConvert.ToDateTimeOffset(Text(Call("get", "SystemStatus", ""), "Timestamp"));
        DateTime day = TimeZoneInfo.ConvertTime(now, Central).Date.AddDays(2);

        string mrid = Report("submit", Call("create", "BidSet", Offer(day)));
        Report("get", Call("get", "BidSet", $"<Request><ID>{mrid}</ID></Request>"));
        Report("cancel", Call("cancel", "BidSet", $"<Request><ID>{mrid}</ID></Request>"));
    }

    /// <summary>Offers 10 MW at $25 for the hour from 14:00.</summary>
    static string Offer(DateTime day)
    {
        string start = Moment(day.AddHours(14)), end = Moment(day.AddHours(15));
        string hour = $"<startTime>{start}</startTime><endTime>{end}</endTime>";
        return $@"<Payload><BidSet xmlns='http://www.ercot.com/schema/2007-06/nodal/ews'>
            <tradingDate>{XmlConvert.ToString(day, "yyyy-MM-dd")}</tradingDate>
            <EnergyOnlyOffer>
              {hour}<expirationTime>{end}</expirationTime>
              <sp>HB_NORTH</sp><bidID>CSHARP1</bidID>
              <EnergyOfferCurve>
                {hour}<curveStyle>VARIABLE</curveStyle>
                <CurveData><xvalue>10</xvalue><y1value>25</y1value></CurveData>
              </EnergyOfferCurve>
            </EnergyOnlyOffer>
          </BidSet></Payload>";
    }

    XmlElement Call(string verb, string noun, string parts)
    {
        XmlElement body = security.VerifiedBody(Post(security.SignedEnvelope(
            $@"<RequestMessage xmlns='http://www.ercot.com/schema/2007-06/nodal/ews/message'>
              <Header>
                <Verb>{verb}</Verb><Noun>{noun}</Noun>
                <ReplayDetection>
                  <Nonce>{Guid.NewGuid():N}</Nonce><Created>{DateTime.UtcNow:s}Z</Created>
                </ReplayDetection>
                <Revision>001</Revision><Source>{Qse}</Source><UserID>{User}</UserID>
              </Header>
              {parts}
            </RequestMessage>")));
        if (Text(body, "ReplyCode") != "OK")
            throw new IOException($"{verb} {noun}: {Text(body, "Error")}");
        return body;
    }

    string Post(string envelope)
    {
        var request = WebRequest.CreateHttp(url);
        request.Method = "POST";
        request.ContentType = "text/xml; charset=utf-8";
        request.Headers["SOAPAction"] = $"\"{Action}\"";
        // The server is checked against the store that `cert-sync --user ca.pem` fills. A callback
        // is no substitute: mono tells it of an unknown CA, but then not of a wrong host name.
        request.ClientCertificates.Add(security.Own);
        using (var writer = new StreamWriter(request.GetRequestStream()))
            writer.Write(envelope);
        try
        {
            return Read(request.GetResponse());
        }
        catch (WebException fault) when (fault.Response != null) // A fault is not signed.
        {
            throw new IOException($"{fault.Message} {Read(fault.Response)}");
        }
    }

    static string Read(WebResponse response)
    {
        using (var reader = new StreamReader(response.GetResponseStream()))
            return reader.ReadToEnd();
    }

    /// <summary>Prints the offer's mRID and status, and returns the mRID.</summary>
    static string Report(string step, XmlElement body)
    {
        Console.WriteLine($"{step}: {Text(body, "mRID")} {Text(body, "status")}");
        return Text(body, "mRID");
    }

    static string Moment(DateTime local) =>
        XmlConvert.ToString(new DateTimeOffset(local, Central.GetUtcOffset(local)));

    static string Text(XmlElement body, string name) =>
        body.GetElementsByTagName(name, "*")[0]?.InnerText
        ?? throw new IOException($"the reply has no {name}");
}
