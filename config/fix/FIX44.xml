<?xml version="1.0" encoding="UTF-8"?>
<!-- The FIX 4.4 messages and fields that Parkett reads and writes, in QuickFIX's format. -->
<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="SenderLocationID" required="N"/>
    <field name="TargetLocationID" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="OnBehalfOfLocationID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
    <field name="DeliverToLocationID" required="N"/>
    <field name="MessageEncoding" required="N"/>
    <field name="LastMsgSeqNumProcessed" required="N"/>
    <field name="XmlDataLen" required="N"/>
    <field name="XmlData" required="N"/>
    <group name="NoHops" required="N">
      <field name="HopCompID" required="N"/>
      <field name="HopSendingTime" required="N"/>
      <field name="HopRefID" required="N"/>
    </group>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="NextExpectedMsgSeqNum" required="N"/>
      <field name="MaxMessageSize" required="N"/>
      <field name="TestMessageIndicator" required="N"/>
      <field name="Username" required="N"/>
      <field name="Password" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <component name="OrderFeatures" required="N"/>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
        <field name="TradingSessionSubID" required="N"/>
      </group>
      <field name="TransactTime" required="Y"/>
      <field name="Currency" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <component name="OrderAttributes" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <component name="OrderFeatures" required="N"/>
      <group name="NoTradingSessions" required="N">
        <field name="TradingSessionID" required="N"/>
        <field name="TradingSessionSubID" required="N"/>
      </group>
      <field name="TransactTime" required="Y"/>
      <field name="Currency" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <component name="OrderAttributes" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="TransactTime" required="Y"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrderID" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
    </message>
    <message name="OrderMassStatusRequest" msgtype="AF" msgcat="app">
      <field name="MassStatusReqID" required="Y"/>
      <field name="MassStatusReqType" required="Y"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecRefID" required="N"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="OrdRejReason" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExecInst" required="N"/>
      <component name="OrderFeatures" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <field name="TradingSessionSubID" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
      <field name="PeggedPrice" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="WorkingIndicator" required="N"/>
      <field name="LastQty" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="LastLiquidityInd" required="N"/>
      <field name="LeavesQty" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="TransactTime" required="N"/>
      <field name="MassStatusReqID" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
      <field name="TotNumReports" required="N"/>
      <field name="LastRptRequested" required="N"/>
      <field name="CopyMsgIndicator" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app">
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <field name="MassCancelResponse" required="Y"/>
      <field name="MassCancelRejectReason" required="N"/>
      <field name="TotalAffectedOrders" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="Quote" msgtype="S" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteType" required="N"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="ValidUntilTime" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Currency" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="TradingCapacity" required="N"/>
      <field name="SelfMatchPreventionID" required="N"/>
      <field name="SelfMatchPreventionInstruction" required="N"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteType" required="N"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <field name="DefBidSize" required="N"/>
      <field name="DefOfferSize" required="N"/>
      <field name="TradingCapacity" required="N"/>
      <field name="SelfMatchPreventionID" required="N"/>
      <field name="SelfMatchPreventionInstruction" required="N"/>
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y"/>
        <field name="UnderlyingSymbol" required="N"/>
        <field name="TotNoQuoteEntries" required="N"/>
        <field name="LastFragment" required="N"/>
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y"/>
          <component name="Instrument" required="N"/>
          <field name="BidPx" required="N"/>
          <field name="OfferPx" required="N"/>
          <field name="BidSize" required="N"/>
          <field name="OfferSize" required="N"/>
          <field name="ValidUntilTime" required="N"/>
          <field name="TransactTime" required="N"/>
          <field name="TradingSessionID" required="N"/>
          <field name="TradingSessionSubID" required="N"/>
          <field name="OrdType" required="N"/>
          <field name="Currency" required="N"/>
        </group>
      </group>
    </message>
    <message name="QuoteCancel" msgtype="Z" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteCancelType" required="Y"/>
      <field name="QuoteResponseLevel" required="N"/>
      <field name="Account" required="N"/>
      <component name="Parties" required="N"/>
      <group name="NoQuoteEntries" required="N">
        <component name="Instrument" required="N"/>
      </group>
    </message>
    <message name="QuoteStatusReport" msgtype="AI" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="Account" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="QuoteStatus" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="MassQuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="N"/>
      <field name="QuoteStatus" required="Y"/>
      <field name="QuoteRejectReason" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="N"/>
        <group name="NoQuoteEntries" required="N">
          <field name="QuoteEntryID" required="N"/>
          <component name="Instrument" required="N"/>
          <field name="QuoteEntryRejectReason" required="N"/>
        </group>
      </group>
    </message>
    <message name="MarketDataRequest" msgtype="V" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="MarketDepth" required="N"/>
      <field name="MDUpdateType" required="N"/>
      <field name="AggregatedBook" required="N"/>
      <group name="NoMDEntryTypes" required="N">
        <field name="MDEntryType" required="Y"/>
      </group>
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="N"/>
      </group>
    </message>
    <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
      <field name="MDReqID" required="N"/>
      <component name="Instrument" required="Y"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
        <field name="TradeCondition" required="N"/>
        <field name="OpenCloseSettlFlag" required="N"/>
      </group>
    </message>
    <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
      <field name="MDReqID" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y"/>
        <field name="MDEntryType" required="N"/>
        <field name="MDEntryID" required="N"/>
        <component name="Instrument" required="N"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="MDEntryDate" required="N"/>
        <field name="MDEntryTime" required="N"/>
        <field name="QuoteCondition" required="N"/>
        <field name="TradeCondition" required="N"/>
        <field name="OpenCloseSettlFlag" required="N"/>
        <field name="Text" required="N"/>
      </group>
    </message>
    <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="MDReqRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SecurityListRequest" msgtype="x" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityListRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <field name="SubscriptionRequestType" required="N"/>
    </message>
    <message name="SecurityList" msgtype="y" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityRequestResult" required="Y"/>
      <field name="TotNoRelatedSym" required="N"/>
      <field name="LastFragment" required="N"/>
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="N"/>
        <field name="Currency" required="N"/>
        <field name="RoundLot" required="N"/>
        <field name="TradingSessionID" required="N"/>
        <field name="Text" required="N"/>
        <field name="PartitionID" required="N"/>
      </group>
    </message>
    <message name="SecurityStatusRequest" msgtype="e" msgcat="app">
      <field name="SecurityStatusReqID" required="Y"/>
      <component name="Instrument" required="Y"/>
      <field name="SubscriptionRequestType" required="Y"/>
    </message>
    <message name="SecurityStatus" msgtype="f" msgcat="app">
      <field name="SecurityStatusReqID" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="TradingSessionID" required="N"/>
      <field name="TradingSessionSubID" required="N"/>
      <field name="UnsolicitedIndicator" required="N"/>
      <field name="SecurityTradingStatus" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app">
      <field name="TradSesReqID" required="Y"/>
      <field name="TradingSessionID" required="N"/>
      <field name="SubscriptionRequestType" required="Y"/>
    </message>
    <message name="TradingSessionStatus" msgtype="h" msgcat="app">
      <field name="TradSesReqID" required="N"/>
      <field name="TradingSessionID" required="Y"/>
      <field name="UnsolicitedIndicator" required="N"/>
      <field name="TradSesStatus" required="Y"/>
      <field name="TradSesStatusRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="News" msgtype="B" msgcat="app">
      <field name="OrigTime" required="N"/>
      <field name="Headline" required="Y"/>
      <group name="NoLinesOfText" required="Y">
        <field name="Text" required="Y"/>
      </group>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </message>
    <message name="TradeCaptureReport" msgtype="AE" msgcat="app">
      <field name="TradeReportID" required="Y"/>
      <field name="TradeReportTransType" required="N"/>
      <field name="TradeReportType" required="N"/>
      <field name="TrdSubType" required="N"/>
      <field name="TradeReportRefID" required="N"/>
      <field name="ExecType" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="PreviouslyReported" required="Y"/>
      <component name="Instrument" required="Y"/>
      <field name="LastQty" required="Y"/>
      <field name="LastPx" required="Y"/>
      <field name="TradeDate" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="SettlDate" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="OrderID" required="Y"/>
        <field name="ClOrdID" required="N"/>
        <component name="Parties" required="N"/>
        <field name="Account" required="N"/>
        <field name="OrderCapacity" required="N"/>
        <field name="OrderRestrictions" required="N"/>
        <field name="Text" required="N"/>
        <field name="TradingCapacity" required="N"/>
        <component name="OrderAttributes" required="N"/>
      </group>
      <field name="CopyMsgIndicator" required="N"/>
    </message>
    <message name="TradeCaptureReportAck" msgtype="AR" msgcat="app">
      <field name="TradeReportID" required="Y"/>
      <field name="TradeReportTransType" required="N"/>
      <field name="TradeReportType" required="N"/>
      <field name="ExecType" required="Y"/>
      <field name="TrdRptStatus" required="N"/>
      <field name="TradeReportRejectReason" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <component name="Instrument" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <!-- These two are from FIX 5.0 SP2. -->
    <message name="PartyActionRequest" msgtype="DH" msgcat="app">
      <field name="PartyActionRequestID" required="Y"/>
      <field name="PartyActionType" required="Y"/>
      <component name="Parties" required="Y"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="PartyActionReport" msgtype="DI" msgcat="app">
      <field name="PartyActionRequestID" required="N"/>
      <field name="PartyActionReportID" required="Y"/>
      <field name="PartyActionType" required="Y"/>
      <field name="PartyActionResponse" required="Y"/>
      <field name="PartyActionRejectReason" required="N"/>
      <component name="Parties" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Text" required="N"/>
    </message>
  </messages>
  <components>
    <component name="Instrument">
      <field name="Symbol" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityIDSource" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="SecurityExchange" required="N"/>
    </component>
    <component name="OrderFeatures">
      <field name="StopPx" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="PegOffsetValue" required="N"/>
      <field name="PegOffsetType" required="N"/>
      <field name="ExpireDate" required="N"/>
      <!-- From FIX 5.0 SP2 and T7. A report has them only where the order did. -->
      <field name="DisplayQty" required="N"/>
      <field name="TradingCapacity" required="N"/>
      <field name="SelfMatchPreventionID" required="N"/>
      <field name="SelfMatchPreventionInstruction" required="N"/>
      <field name="TradeAtCloseOptIn" required="N"/>
    </component>
    <component name="Parties">
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N"/>
        <field name="PartyIDSource" required="N"/>
        <field name="PartyRole" required="N"/>
        <field name="PartyRoleQualifier" required="N"/>
        <group name="NoPartySubIDs" required="N">
          <field name="PartySubID" required="N"/>
          <field name="PartySubIDType" required="N"/>
        </group>
      </group>
    </component>
    <component name="OrderAttributes">
      <group name="NoOrderAttributes" required="N">
        <field name="OrderAttributeType" required="N"/>
        <field name="OrderAttributeValue" required="N"/>
      </group>
    </component>
  </components>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="SEQNUM"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="LENGTH"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="15" name="Currency" type="CURRENCY"/>
    <field number="16" name="EndSeqNo" type="SEQNUM"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING"/>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED"/>
      <value enum="2" description="AUTOMATED_WITH_BROKER"/>
      <value enum="3" description="MANUAL"/>
    </field>
    <field number="22" name="SecurityIDSource" type="STRING"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastQty" type="QTY"/>
    <field number="33" name="NoLinesOfText" type="NUMINGROUP"/>
    <field number="34" name="MsgSeqNum" type="SEQNUM"/>
    <field number="35" name="MsgType" type="STRING">
      <value enum="0" description="HEARTBEAT"/>
      <value enum="1" description="TEST_REQUEST"/>
      <value enum="2" description="RESEND_REQUEST"/>
      <value enum="3" description="REJECT"/>
      <value enum="4" description="SEQUENCE_RESET"/>
      <value enum="5" description="LOGOUT"/>
      <value enum="8" description="EXECUTION_REPORT"/>
      <value enum="9" description="ORDER_CANCEL_REJECT"/>
      <value enum="A" description="LOGON"/>
      <value enum="D" description="NEW_ORDER"/>
      <value enum="F" description="CANCEL"/>
      <value enum="G" description="AMEND"/>
      <value enum="H" description="ORDER_STATUS"/>
      <value enum="j" description="BUSINESS_REJECT"/>
      <value enum="q" description="MASS_CANCEL"/>
      <value enum="r" description="MASS_CANCEL_REPORT"/>
      <value enum="AF" description="MASS_STATUS"/>
      <value enum="S" description="QUOTE"/>
      <value enum="i" description="MASS_QUOTE"/>
      <value enum="Z" description="QUOTE_CANCEL"/>
      <value enum="AI" description="QUOTE_STATUS"/>
      <value enum="b" description="MASS_QUOTE_ACKNOWLEDGEMENT"/>
      <value enum="V" description="MARKET_DATA_REQUEST"/>
      <value enum="W" description="SNAPSHOT"/>
      <value enum="X" description="INCREMENTAL_REFRESH"/>
      <value enum="Y" description="MARKET_DATA_REJECT"/>
      <value enum="x" description="SECURITY_LIST_REQUEST"/>
      <value enum="y" description="SECURITY_LIST"/>
      <value enum="e" description="SECURITY_STATUS_REQUEST"/>
      <value enum="f" description="SECURITY_STATUS"/>
      <value enum="g" description="SESSION_STATUS_REQUEST"/>
      <value enum="h" description="SESSION_STATUS"/>
      <value enum="B" description="NEWS"/>
      <value enum="AE" description="TRADE_REPORT"/>
      <value enum="AR" description="TRADE_REPORT_ACKNOWLEDGEMENT"/>
      <value enum="DH" description="PARTY_ACTION_REQUEST"/>
      <value enum="DI" description="PARTY_ACTION_REPORT"/>
      <!-- The rest of FIX 4.4. These get a BusinessMessageReject; a type not listed gets a Reject. -->
      <value enum="6"/><value enum="7"/><value enum="C"/><value enum="E"/><value enum="J"/><value enum="K"/>
      <value enum="L"/><value enum="M"/><value enum="N"/><value enum="P"/><value enum="Q"/><value enum="R"/>
      <value enum="T"/><value enum="a"/><value enum="c"/><value enum="d"/><value enum="k"/><value enum="l"/>
      <value enum="m"/><value enum="n"/><value enum="o"/><value enum="p"/><value enum="s"/><value enum="t"/>
      <value enum="u"/><value enum="v"/><value enum="w"/><value enum="z"/><value enum="AA"/><value enum="AB"/>
      <value enum="AC"/><value enum="AD"/><value enum="AG"/><value enum="AH"/><value enum="AJ"/>
      <value enum="AK"/><value enum="AL"/><value enum="AM"/><value enum="AN"/><value enum="AO"/><value enum="AP"/>
      <value enum="AQ"/><value enum="AS"/><value enum="AT"/><value enum="AU"/><value enum="AV"/>
      <value enum="AW"/><value enum="AX"/><value enum="AY"/><value enum="AZ"/><value enum="BA"/><value enum="BB"/>
      <value enum="BC"/><value enum="BD"/><value enum="BE"/><value enum="BF"/><value enum="BG"/><value enum="BH"/>
    </field>
    <field number="36" name="NewSeqNo" type="SEQNUM"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="4" description="CANCELLED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="3" description="STOP"/>
      <value enum="4" description="STOP_LIMIT"/>
      <value enum="6" description="WITH_OR_WITHOUT"/>
      <value enum="7" description="LIMIT_OR_BETTER"/>
      <value enum="8" description="LIMIT_WITH_OR_WITHOUT"/>
      <value enum="9" description="ON_BASIS"/>
      <value enum="D" description="QUOTED"/>
      <value enum="E" description="INDICATED"/>
      <value enum="G" description="FOREX_SWAP"/>
      <value enum="I" description="FUNARI"/>
      <value enum="J" description="MARKET_IF_TOUCHED"/>
      <value enum="K" description="MARKET_TO_LIMIT"/>
      <value enum="L" description="PREVIOUS_VALUATION"/>
      <value enum="M" description="NEXT_VALUATION"/>
      <value enum="P" description="PEGGED"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="42" name="OrigTime" type="UTCTIMESTAMP"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="SEQNUM"/>
    <field number="48" name="SecurityID" type="STRING"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="3" description="BUY_MINUS"/>
      <value enum="4" description="SELL_PLUS"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
      <value enum="7" description="UNDISCLOSED"/>
      <value enum="8" description="CROSS"/>
      <value enum="9" description="CROSS_SHORT"/>
      <value enum="A" description="CROSS_SHORT_EXEMPT"/>
      <value enum="B" description="AS_DEFINED"/>
      <value enum="C" description="OPPOSITE"/>
      <value enum="D" description="SUBSCRIBE"/>
      <value enum="E" description="REDEEM"/>
      <value enum="F" description="LEND"/>
      <value enum="G" description="BORROW"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GTC"/>
      <value enum="2" description="OPENING_AUCTION"/>
      <value enum="3" description="IOC"/>
      <value enum="4" description="FOK"/>
      <value enum="5" description="GOOD_TILL_CROSSING"/>
      <value enum="6" description="GTD"/>
      <value enum="7" description="CLOSING_AUCTION"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="62" name="ValidUntilTime" type="UTCTIMESTAMP"/>
    <field number="64" name="SettlDate" type="LOCALMKTDATE"/>
    <field number="75" name="TradeDate" type="LOCALMKTDATE"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT"/>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="100" name="ExDestination" type="EXCHANGE"/>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="2" description="EXCHANGE_OPTION"/>
      <value enum="3" description="ALREADY_PENDING"/>
      <value enum="6" description="DUPLICATE_CL_ORD_ID"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="EXCHANGE_OPTION"/>
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="5" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_ORDER"/>
      <value enum="11" description="UNSUPPORTED"/>
      <value enum="13" description="INCORRECT_QUANTITY"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="117" name="QuoteID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="132" name="BidPx" type="PRICE"/>
    <field number="133" name="OfferPx" type="PRICE"/>
    <field number="134" name="BidSize" type="QTY"/>
    <field number="135" name="OfferSize" type="QTY"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="142" name="SenderLocationID" type="STRING"/>
    <field number="143" name="TargetLocationID" type="STRING"/>
    <field number="144" name="OnBehalfOfLocationID" type="STRING"/>
    <field number="145" name="DeliverToLocationID" type="STRING"/>
    <field number="146" name="NoRelatedSym" type="NUMINGROUP"/>
    <field number="148" name="Headline" type="STRING"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="4" description="CANCELLED"/>
      <value enum="5" description="AMENDED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="C" description="EXPIRED"/>
      <value enum="D" description="TRIGGERED"/>
      <value enum="F" description="TRADE"/>
      <value enum="H" description="BUST"/>
      <value enum="I" description="STATUS"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING"/>
    <field number="207" name="SecurityExchange" type="EXCHANGE"/>
    <field number="211" name="PegOffsetValue" type="FLOAT"/>
    <field number="212" name="XmlDataLen" type="LENGTH"/>
    <field number="213" name="XmlData" type="DATA"/>
    <field number="262" name="MDReqID" type="STRING"/>
    <field number="263" name="SubscriptionRequestType" type="CHAR">
      <value enum="0" description="SNAPSHOT"/>
      <value enum="1" description="SUBSCRIBE"/>
      <value enum="2" description="UNSUBSCRIBE"/>
    </field>
    <field number="264" name="MarketDepth" type="INT"/>
    <field number="265" name="MDUpdateType" type="INT">
      <value enum="0" description="FULL_REFRESH"/>
      <value enum="1" description="INCREMENTAL"/>
    </field>
    <field number="266" name="AggregatedBook" type="BOOLEAN"/>
    <field number="267" name="NoMDEntryTypes" type="NUMINGROUP"/>
    <field number="268" name="NoMDEntries" type="NUMINGROUP"/>
    <field number="269" name="MDEntryType" type="CHAR"/>
    <field number="270" name="MDEntryPx" type="PRICE"/>
    <field number="271" name="MDEntrySize" type="QTY"/>
    <field number="272" name="MDEntryDate" type="UTCDATEONLY"/>
    <field number="273" name="MDEntryTime" type="UTCTIMEONLY"/>
    <field number="276" name="QuoteCondition" type="MULTIPLEVALUESTRING">
      <value enum="I" description="NOT_FIRM"/>
    </field>
    <field number="277" name="TradeCondition" type="MULTIPLEVALUESTRING">
      <value enum="P" description="MORE_BUYERS"/>
      <value enum="Q" description="MORE_SELLERS"/>
    </field>
    <field number="278" name="MDEntryID" type="STRING"/>
    <field number="279" name="MDUpdateAction" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CHANGE"/>
      <value enum="2" description="DELETE"/>
    </field>
    <field number="281" name="MDReqRejReason" type="CHAR">
      <value enum="0" description="UNKNOWN_SYMBOL"/>
      <value enum="1" description="DUPLICATE_REQUEST"/>
      <value enum="2" description="TOO_MANY_SUBSCRIPTIONS"/>
      <value enum="5" description="UNSUPPORTED_DEPTH"/>
      <value enum="7" description="UNSUPPORTED_AGGREGATED_BOOK"/>
      <value enum="8" description="UNSUPPORTED_ENTRY_TYPE"/>
    </field>
    <field number="286" name="OpenCloseSettlFlag" type="MULTIPLEVALUESTRING">
      <value enum="5" description="THEORETICAL"/>
    </field>
    <field number="293" name="DefBidSize" type="QTY"/>
    <field number="294" name="DefOfferSize" type="QTY"/>
    <field number="295" name="NoQuoteEntries" type="NUMINGROUP"/>
    <field number="296" name="NoQuoteSets" type="NUMINGROUP"/>
    <field number="297" name="QuoteStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="CANCELLED_FOR_SYMBOL"/>
      <value enum="4" description="CANCELLED_ALL"/>
      <value enum="5" description="REJECTED"/>
      <value enum="9" description="NOT_FOUND"/>
      <value enum="10" description="PENDING"/>
    </field>
    <field number="298" name="QuoteCancelType" type="INT">
      <value enum="1" description="SOME_INSTRUMENTS"/>
      <value enum="2" description="SECURITY_TYPE"/>
      <value enum="3" description="UNDERLYING"/>
      <value enum="4" description="ALL_QUOTES"/>
    </field>
    <field number="299" name="QuoteEntryID" type="STRING"/>
    <field number="300" name="QuoteRejectReason" type="INT">
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="EXCEEDS_LIMIT"/>
      <value enum="7" description="INVALID_SPREAD"/>
      <value enum="8" description="INVALID_PRICE"/>
      <value enum="9" description="NOT_AUTHORISED"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="301" name="QuoteResponseLevel" type="INT"/>
    <field number="302" name="QuoteSetID" type="STRING"/>
    <field number="304" name="TotNoQuoteEntries" type="INT"/>
    <field number="311" name="UnderlyingSymbol" type="STRING"/>
    <field number="320" name="SecurityReqID" type="STRING"/>
    <field number="322" name="SecurityResponseID" type="STRING"/>
    <field number="324" name="SecurityStatusReqID" type="STRING"/>
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN"/>
    <field number="326" name="SecurityTradingStatus" type="INT">
      <value enum="2" description="HALTED"/>
      <value enum="4" description="FROZEN"/>
      <value enum="5" description="CALL"/>
      <value enum="14" description="PRE_OPEN_IN_FIX42"/>
      <value enum="17" description="TRADING"/>
      <value enum="18" description="NOT_TRADING"/>
      <value enum="19" description="DELISTED"/>
      <value enum="20" description="UNKNOWN_OR_REFUSED"/>
      <value enum="21" description="PRE_OPEN"/>
    </field>
    <field number="335" name="TradSesReqID" type="STRING"/>
    <field number="336" name="TradingSessionID" type="STRING"/>
    <field number="340" name="TradSesStatus" type="INT">
      <value enum="1" description="HALTED"/>
      <value enum="2" description="OPEN"/>
      <value enum="3" description="CLOSED"/>
      <value enum="4" description="PRE_OPEN"/>
      <value enum="5" description="PRE_CLOSE"/>
      <value enum="6" description="REFUSED"/>
    </field>
    <field number="347" name="MessageEncoding" type="STRING"/>
    <field number="354" name="EncodedTextLen" type="LENGTH"/>
    <field number="355" name="EncodedText" type="DATA"/>
    <field number="368" name="QuoteEntryRejectReason" type="INT"/>
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="8" description="MARKET"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT">
      <value enum="0" description="OTHER"/>
      <value enum="1" description="UNKNOWN_ID"/>
      <value enum="2" description="UNKNOWN_SECURITY"/>
      <value enum="3" description="UNSUPPORTED_MESSAGE_TYPE"/>
      <value enum="4" description="APPLICATION_NOT_AVAILABLE"/>
      <value enum="5" description="FIELD_MISSING"/>
      <value enum="6" description="NOT_AUTHORISED"/>
      <value enum="7" description="FIRM_NOT_AVAILABLE"/>
    </field>
    <field number="383" name="MaxMessageSize" type="LENGTH"/>
    <field number="386" name="NoTradingSessions" type="NUMINGROUP"/>
    <field number="393" name="TotNoRelatedSym" type="INT"/>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="AMEND"/>
    </field>
    <field number="447" name="PartyIDSource" type="CHAR"/>
    <field number="448" name="PartyID" type="STRING"/>
    <field number="452" name="PartyRole" type="INT"/>
    <field number="453" name="NoPartyIDs" type="NUMINGROUP"/>
    <field number="464" name="TestMessageIndicator" type="BOOLEAN"/>
    <field number="487" name="TradeReportTransType" type="INT"/>
    <field number="523" name="PartySubID" type="STRING"/>
    <field number="527" name="SecondaryExecID" type="STRING"/>
    <field number="528" name="OrderCapacity" type="CHAR"/>
    <field number="529" name="OrderRestrictions" type="MULTIPLEVALUESTRING"/>
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="ONE_INSTRUMENT"/>
      <value enum="2" description="UNDERLYING"/>
      <value enum="3" description="PRODUCT"/>
      <value enum="4" description="CFI_CODE"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="6" description="TRADING_SESSION"/>
      <value enum="7" description="ALL_ORDERS"/>
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR">
      <value enum="0" description="REFUSED"/>
      <value enum="1" description="ONE_INSTRUMENT"/>
      <value enum="7" description="ALL_ORDERS"/>
    </field>
    <field number="532" name="MassCancelRejectReason" type="CHAR">
      <value enum="0" description="NOT_SUPPORTED"/>
      <value enum="1" description="UNKNOWN_SECURITY"/>
    </field>
    <field number="533" name="TotalAffectedOrders" type="INT"/>
    <field number="537" name="QuoteType" type="INT"/>
    <field number="552" name="NoSides" type="NUMINGROUP"/>
    <field number="553" name="Username" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="559" name="SecurityListRequestType" type="INT"/>
    <field number="560" name="SecurityRequestResult" type="INT">
      <value enum="0" description="VALID"/>
      <value enum="1" description="UNSUPPORTED"/>
      <value enum="2" description="NONE_FOUND"/>
    </field>
    <field number="561" name="RoundLot" type="QTY"/>
    <field number="567" name="TradSesStatusRejReason" type="INT">
      <value enum="1" description="UNKNOWN_MARKET"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="570" name="PreviouslyReported" type="BOOLEAN"/>
    <field number="571" name="TradeReportID" type="STRING"/>
    <field number="572" name="TradeReportRefID" type="STRING"/>
    <field number="584" name="MassStatusReqID" type="STRING"/>
    <field number="585" name="MassStatusReqType" type="INT">
      <value enum="1" description="ONE_INSTRUMENT"/>
      <value enum="2" description="UNDERLYING"/>
      <value enum="3" description="PRODUCT"/>
      <value enum="4" description="CFI_CODE"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="6" description="TRADING_SESSION"/>
      <value enum="7" description="ALL_ORDERS"/>
      <value enum="8" description="PARTY"/>
    </field>
    <field number="625" name="TradingSessionSubID" type="STRING"/>
    <field number="627" name="NoHops" type="NUMINGROUP"/>
    <field number="628" name="HopCompID" type="STRING"/>
    <field number="629" name="HopSendingTime" type="UTCTIMESTAMP"/>
    <field number="630" name="HopRefID" type="SEQNUM"/>
    <field number="636" name="WorkingIndicator" type="BOOLEAN"/>
    <field number="751" name="TradeReportRejectReason" type="INT">
      <value enum="2" description="UNKNOWN_INSTRUMENT"/>
      <value enum="3" description="NOT_AUTHORISED"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="789" name="NextExpectedMsgSeqNum" type="SEQNUM"/>
    <field number="790" name="OrdStatusReqID" type="STRING"/>
    <field number="797" name="CopyMsgIndicator" type="BOOLEAN"/>
    <field number="802" name="NoPartySubIDs" type="NUMINGROUP"/>
    <field number="803" name="PartySubIDType" type="INT"/>
    <field number="829" name="TrdSubType" type="INT"/>
    <field number="836" name="PegOffsetType" type="INT"/>
    <field number="839" name="PeggedPrice" type="PRICE"/>
    <field number="851" name="LastLiquidityInd" type="INT">
      <value enum="1" description="ADDED"/>
      <value enum="2" description="REMOVED"/>
    </field>
    <field number="856" name="TradeReportType" type="INT">
      <value enum="0" description="SUBMIT"/>
      <value enum="1" description="ALLEGED"/>
      <value enum="2" description="ACCEPT"/>
      <value enum="3" description="DECLINE"/>
      <value enum="4" description="ADDENDUM"/>
      <value enum="5" description="NO_WAS"/>
      <value enum="6" description="CANCEL"/>
      <value enum="7" description="BUST"/>
    </field>
    <field number="893" name="LastFragment" type="BOOLEAN"/>
    <field number="911" name="TotNumReports" type="INT"/>
    <field number="912" name="LastRptRequested" type="BOOLEAN"/>
    <field number="939" name="TrdRptStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="REJECTED"/>
    </field>
    <field number="1138" name="DisplayQty" type="QTY"/>
    <field number="1815" name="TradingCapacity" type="INT"/>
    <field number="2328" name="PartyActionRequestID" type="STRING"/>
    <field number="2329" name="PartyActionType" type="INT">
      <value enum="0" description="SUSPEND"/>
      <value enum="1" description="HALT_TRADING"/>
      <value enum="2" description="REINSTATE"/>
    </field>
    <field number="2331" name="PartyActionReportID" type="STRING"/>
    <field number="2332" name="PartyActionResponse" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="1" description="COMPLETED"/>
      <value enum="2" description="REJECTED"/>
    </field>
    <field number="2333" name="PartyActionRejectReason" type="INT">
      <value enum="0" description="INVALID_PARTY"/>
      <value enum="98" description="NOT_AUTHORISED"/>
      <value enum="99" description="OTHER"/>
    </field>
    <field number="2362" name="SelfMatchPreventionID" type="STRING"/>
    <field number="2376" name="PartyRoleQualifier" type="INT"/>
    <field number="2593" name="NoOrderAttributes" type="NUMINGROUP"/>
    <field number="2594" name="OrderAttributeType" type="INT"/>
    <field number="2595" name="OrderAttributeValue" type="STRING"/>
    <field number="2964" name="SelfMatchPreventionInstruction" type="INT"/>
    <field number="5948" name="PartitionID" type="INT"/>
    <field number="30625" name="TradeAtCloseOptIn" type="BOOLEAN"/>
  </fields>
</fix>
