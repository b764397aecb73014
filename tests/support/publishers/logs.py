"""Each log has the same three stays."""

import datetime as dt

from support.publishers.layouts import (
    DOTS,
    ISO,
    PACIFIC,
    STAYS,
    US,
    Export,
    Z,
    records,
    stays,
    table,
)

LOGS = {
    "ChargePoint": Export(
        table(
            "Station Name,Start Date,Start Time Zone,End Date,End Time Zone,"
            "Transaction Date (Pacific Time),Total Duration (hh:mm:ss),Charging Time (hh:mm:ss),"
            "Energy (kWh),GHG Savings (kg),Port Number,Fee,Ended By,Plug In Event Id",
            lambda r: (
                f"HALL #1,{r.a:{US}},PST,{r.b:{US}},PST,{r.b:{US}},{r.lasts},1:54:03,"
                f"{r.value},2.6,2,0,Plug Out at Vehicle,{328 + r.n}"
            ),
            stays(PACIFIC),
        ),
        PACIFIC,
    ),
    "ElaadNL": Export(
        table(
            "TransactionId;ChargePoint;Connector;UTCTransactionStart;UTCTransactionStop;StartCard;"
            "ConnectedTime;ChargeTime;TotalEnergy;MaxPower",
            lambda r: (
                f"326165{r.n};e62c50;1;{r.ua:%d/%m/%Y %H:%M};{r.ub:%d/%m/%Y %H:%M};0c24de;"
                f"7,91;1,00;{r.comma};9,818"
            ),
            stays(),
        )
    ),
    "Easee": Export(
        records(
            lambda r: {
                "firstEnergyTransferPeriodStart": f"{r.ua:%Y-%m-%dT%H}:59:00Z",
                "lastEnergyTransferPeriodEnd": f"{r.ub:%Y-%m-%dT%H}:00:00Z",
                "carConnected": f"{r.ua:{Z}}",
                "carDisconnected": f"{r.ub:{Z}}",
                "kiloWattHours": r.value,
                "actualDurationSeconds": 3600,
                "pricePerKwhExcludingVat": 1.2,
                "costIncludingVat": 14.0,
                "id": r.n,
            },
            stays(),
        )
    ),
    "Zaptec": Export(
        records(
            lambda r: {
                "Id": f"67ddc10b-{r.n}",
                "CommitEndDateTime": f"{r.b + dt.timedelta(hours=1):{ISO}}.057",
                "StartDateTime": f"{r.a:{ISO}}.197",
                "EndDateTime": f"{r.b:{ISO}}.057",
                "Energy": r.value,
                "CommitMetadata": 5,
                "EnergyDetails": [{"Timestamp": r.a.isoformat(), "Energy": 0.5}] * 9,
                "ChargerFirmwareVersion": {"Major": 3, "Minor": 2},
            },
            stays(),
            lambda rows: {"Pages": 1, "Data": rows},
        )
    ),
    "UK chargepoint analysis": Export(
        table(
            "ChargingEvent,CPID,StartDate,StartTime,EndDate,EndTime,Energy,PluginDuration",
            lambda r: f"1667{r.n},AN117,{r.a:%Y-%m-%d,%X},{r.b:%Y-%m-%d,%X},{r.value},{r.hours}",
            stays(),
        )
    ),
    "a workplace study": Export(
        table(
            "sessionId,kwhTotal,dollars,created,ended,startTime,endTime,chargeTimeHrs,weekday",
            lambda r: (
                f"136{r.n},{r.value},0,{r.a:%Y-%m-%d %X},{r.b:%Y-%m-%d %X},{r.a.hour},"
                f"{r.b.hour},{r.hours},Mon"
            ),
            stays(),
        )
    ),
    "OCPI": Export(
        records(
            lambda r: {
                "id": str(r.n),
                "start_date_time": f"{r.ua:{Z}}",
                "end_date_time": f"{r.ub:{Z}}",
                "total_cost": {"excl_vat": 4.0},
                "total_energy": r.value,
                "total_energy_cost": {"excl_vat": 3.0},
                "total_time": r.hours,
                "last_updated": f"{r.ub:{Z}}",
            },
            stays(),
            lambda rows: {"data": rows, "status_code": 1000},
        )
    ),
    "SteVe": Export(
        table(
            "transaction_pk,charge_box_id,connector_id,id_tag,start_timestamp,start_value,"
            "stop_timestamp,stop_value,stop_reason",
            lambda r: (
                f"{r.n},CB1,1,A7,{r.a:{ISO}},{r.n}00000,{r.b:{ISO}},"
                f"{r.n * 100000 + r.value * 1000:.0f},Local"
            ),
            stays(),
        ),
        needs={"unit": "Wh"},
    ),
    "evcc": Export(
        table(
            "Created,Finished,Charging point,Vehicle,Mileage (km),Meter start (kWh),"
            "Meter stop (kWh),Energy (kWh),Duration,Solar (%),Price,Price/kWh",
            lambda r: (
                f"{r.a:%Y-%m-%d %X},{r.b:%Y-%m-%d %X},Garage,Zoe,41200,100,"
                f"{100 + r.value},{r.value},1h2m3s,40.5,3.1,0.21"
            ),
            stays(),
        )
    ),
    "go-e": Export(
        table(
            "Session Number;Session Identifier;ID Chip;Start;Ende;Dauer gesamt;"
            "Dauer aktiver Stromfluss;max. Leistung [kW];max. Strom [A];Energie [kWh];"
            "Zählerstand Anfang [kWh];Zählerstand Ende [kWh]",
            lambda r: (
                f"{r.n};05_{r.n};1;{r.a:{DOTS}}:00;{r.b:{DOTS}}:00;{r.lasts};01:00:00;"
                f"11,04;16;{r.comma};1000,5;1012,5"
            ),
            stays(),
        )
    ),
    "KEBA": Export(
        table(
            "Charging Station ID;Serial;RFID Card;Status;Start;End;Duration (s);"
            "Meter at start (Wh);Meter at end (Wh);Consumption (kWh)",
            lambda r: (
                f"1;2201;04AB;CLOSED;{r.a:%d-%m-%Y %X};{r.b:%d-%m-%Y %X};"
                f"{r.hours * 3600:.0f};5000.1;9000.1;{r.value}"
            ),
            stays(),
        )
    ),
    "Tesla": Export(
        table(
            "ChargeStartDateTime,ChargeStopDateTime,SiteLocationName,QuantityBase,UnitCostBase",
            lambda r: f"{r.a.isoformat()},{r.b.isoformat()},Hilden,{r.value} kwh,0.45/kwh",
            stays(),
        )
    ),
    "ChargePlace Scotland": Export(
        table(
            "SDR ID,Site,CP ID,Connector,Currency,Amount,Consumed(kWh),Duration,Start",
            lambda r: f"77{r.n},Pier,5123,1,GBP,4.5,{r.value},{r.lasts},{r.a:%d/%m/%Y %H:%M}",
            stays(),
        )
    ),
    "New York City": Export(
        table(
            "Date,Station Name,Connected Time,Disconnected Time,Charge Duration (min),"
            "Connected Duration (min),Energy Provided (kWh)",
            lambda r: f"01/15/2024,EV0449,{r.a:%X},{r.b:%X},50.5,{r.hours * 60},{r.value}",
            stays(),
        )
    ),
    "Belib'": Export(
        table(
            "Borne;Date de début;Date de fin;Durée (sec);L'énergie (Wh);Raison de l'arrêt",
            lambda r: (
                f"FR*V75;{r.a.isoformat()};{r.b.isoformat()};{r.hours * 3600:.0f};"
                f"{r.value * 1000:.0f};Local"
            ),
            stays(),
        )
    ),
    "a Dutch operator": Export(
        table(
            "CDR_ID;Start_datetime;End_datetime;Duration;Volume;Charge_Point_ID;Calculated_Cost",
            lambda r: f"C{r.n};{r.a:%Y%m%dT%X};{r.b:%Y%m%dT%X};{r.lasts};{r.comma};NL*1;3,10",
            stays(),
        )
    ),
    "a Norwegian study": Export(
        table(
            "location;user_id;session_id;plugin_time;plugout_time;connection_time;energy_session",
            lambda r: f"OSL;U1;{r.n};{r.a:%Y-%m-%d %X};{r.b:%Y-%m-%d %X};7,25;{r.comma}",
            stays(),
        )
    ),
    "Wallbox": Export(
        records(
            lambda r: {
                "id": r.n,
                "attributes": {
                    "start": int(r.a.timestamp()),
                    "end": int(r.b.timestamp()),
                    "time": 3600,
                    "energy": r.value,
                    "green_energy": 0.5,
                    "mid_energy": 0,
                    "energy_price": 0.3,
                    "energy_unit": "kWh",
                },
            },
            stays(),
            lambda rows: {"data": rows},
        )
    ),
    "a simulation's input": Export(
        table(
            "ev,arrival_h,departure_h,energy_kwh,max_power_kw",
            lambda r: f"{r.n},{STAYS[r.n - 1][0]},{STAYS[r.n - 1][0] + r.hours},{r.value},11",
            stays(),
        )
    ),
    "hours and minutes in words": Export(
        table(
            "Fecha;Hora inicio;Duración;Energía suministrada",
            lambda r: (
                f"{r.a:%d/%m/%Y;%H:%M};{int(r.hours)} h {r.hours % 1 * 60:.0f} min;{r.comma} kWh"
            ),
            stays(),
        )
    ),
}
