<?xml version="1.0" encoding="UTF-8"?>
<!-- A whole request, as the open port takes it. A real client makes Nonce and Created anew. -->
<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/">
  <soap:Body>
    <RequestMessage xmlns="http://www.ercot.com/schema/2007-06/nodal/ews/message">
      <Header>
        <Verb>get</Verb>
        <Noun>AwardSet</Noun>
        <ReplayDetection>
          <Nonce>3f0c2a9e-7b51-4d68-9a47-51c6e0d2b8aa</Nonce>
          <Created>2026-03-02T13:30:00-06:00</Created>
        </ReplayDetection>
        <Revision>001</Revision>
        <Source>QALPHA</Source>
        <UserID>API_TEST</UserID>
      </Header>
      <Request>
        <MarketType>DAM</MarketType>
        <TradingDate>2026-03-03</TradingDate>
      </Request>
    </RequestMessage>
  </soap:Body>
</soap:Envelope>
