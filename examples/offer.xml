<?xml version="1.0" encoding="UTF-8"?>
<!-- Sells up to 100 MW at the north hub from 17:00 to 20:00: more, the higher the price. -->
<BidSet xmlns="http://www.ercot.com/schema/2007-06/nodal/ews">
  <tradingDate>2026-03-03</tradingDate>
  <EnergyOnlyOffer>
    <startTime>2026-03-03T17:00:00-06:00</startTime>
    <endTime>2026-03-03T20:00:00-06:00</endTime>
    <externalId>my-first-offer</externalId>
    <expirationTime>2026-03-03T20:00:00-06:00</expirationTime>
    <sp>HB_NORTH</sp>
    <bidID>FIRST</bidID>
    <EnergyOfferCurve>
      <startTime>2026-03-03T17:00:00-06:00</startTime>
      <endTime>2026-03-03T20:00:00-06:00</endTime>
      <curveStyle>CURVE</curveStyle>
      <CurveData><xvalue>0</xvalue><y1value>10.00</y1value></CurveData>
      <CurveData><xvalue>100</xvalue><y1value>60.00</y1value></CurveData>
    </EnergyOfferCurve>
  </EnergyOnlyOffer>
</BidSet>
