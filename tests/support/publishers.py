"""Made-up data in the layouts of real exports.

Each price file has 10 × the local hour per MWh on 15 January 2024. Each log has the same three
stays. `needs` are the keys that the layout cannot do without.
"""

import datetime as dt
import json
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

ISO, Z, DOTS, US = "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %H:%M"
STAYS = [(6.5, 2.25, 7.5), (8, 9.5, 31.25), (18, 5, 12)]
"""Arrival, hours plugged in and kWh."""


@dataclass(frozen=True)
class Export:
    text: str
    zone: str = "Europe/Berlin"
    currency: str = "EUR"
    needs: dict = field(default_factory=dict)


class Row:
    """A slot or a stay, with its times both local and in UTC."""

    def __init__(self, number, start_h, hours, zone, value):
        midnight = dt.datetime(2024, 1, 15, tzinfo=ZoneInfo(zone))
        self.n, self.hours, self.value = number, hours, value
        self.a = midnight + dt.timedelta(hours=start_h)
        self.b = self.a + dt.timedelta(hours=hours)
        self.ua, self.ub = self.a.astimezone(dt.UTC), self.b.astimezone(dt.UTC)
        self.comma = f"{value:.2f}".replace(".", ",")
        self.lasts = f"{int(hours):02}:{round(hours % 1 * 60):02}:00"


def slots(zone="Europe/Berlin", per_hour=1):
    every = range(24 * per_hour)
    return [Row(n + 1, n / per_hour, 1 / per_hour, zone, 10.0 * (n // per_hour)) for n in every]


def stays(zone="Europe/Berlin"):
    return [Row(n, start, hours, zone, kwh) for n, (start, hours, kwh) in enumerate(STAYS, 1)]


def table(header, spell, rows=None, footer=""):
    return "\n".join([header, *map(spell, rows or slots()), footer])


def records(spell, rows=None, wrap=lambda rows: rows):
    return json.dumps(wrap([spell(row) for row in rows or slots()]))


LONDON, NEW_YORK, CHICAGO = "Europe/London", "America/New_York", "America/Chicago"
PACIFIC, BRISBANE, HELSINKI = "America/Los_Angeles", "Australia/Brisbane", "Europe/Helsinki"
PER_MWH = {"unit": "EUR/MWh"}
EPEX_HOURS = [1, 2, "3A", "3B", *range(4, 25)]

PRICES = {
    "ENTSO-E, file library": Export(
        table(
            "DateTime(UTC)\tResolutionCode\tAreaCode\tMapCode\tPrice[Currency/MWh]\tCurrency\t"
            "UpdateTime(UTC)",
            lambda r: (
                f"{r.ua:%Y-%m-%d %H:%M:%S}.000\tPT60M\t10YAT\tAT\t{r.value}\tEUR\t"
                "2024-01-14 12:03:11"
            ),
        )
    ),
    "entsoe-py": Export(table(",0", lambda r: f"{r.a},{r.value}"), needs=PER_MWH),
    "SMARD in English": Export(
        table(
            "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions",
            lambda r: f"{r.a:%b %d, %Y %I:%M %p};{r.b:%b %d, %Y %I:%M %p};{r.value:,.2f}",
        )
    ),
    "EPEX, a row per day": Export(
        "# 16/01/2024 13:05:00 : Prices - EPEX Spot Market Auction - austria - Currency: EUR\n"
        + ",".join(["Delivery day", *(f"Hour {h}" for h in EPEX_HOURS), "Minimum", "Baseload"])
        + "".join(
            f"\n{day}/01/2024,0,10,20,," + ",".join(f"{h}0" for h in range(3, 24)) + ",0,115"
            for day in (16, 15)
        ),
    ),
    "OMIE": Export(
        table("MARGINALPDBC;", lambda r: f"2024;01;15;{r.n};{r.value + 1};{r.value};", footer="*"),
        needs={"column": 6} | PER_MWH,
    ),
    "OMIE, quarter hours": Export(
        table(
            "MARGINALPDBC;", lambda r: f"2024;01;15;{r.n};1.5;{r.value};", slots(per_hour=4), "*"
        ),
        needs={"column": 6} | PER_MWH,
    ),
    "ESIOS": Export(
        table(
            "id;name;geoid;geoname;value;datetime",
            lambda r: f"600;Precio mercado SPOT Diario;3;España;{r.value};{r.a.isoformat()}",
        ),
        needs=PER_MWH,
    ),
    "GME": Export(
        table("Data;Ora;PUN (€/MWh)", lambda r: f"20240115;{r.n};{r.comma}"),
    ),
    "PSE": Export(
        table("Data;Godzina;RCE [zł/MWh]", lambda r: f"20240115;{r.n};{r.comma}"), currency="PLN"
    ),
    "Nord Pool, data portal": Export(
        table(
            "Delivery Start (CET);Delivery End (CET);NO1 Price (EUR)",
            lambda r: f"{r.a:{DOTS}}:00;{r.b:{DOTS}}:00;{r.value}",
        )
    ),
    "Nord Pool, JSON": Export(
        records(
            lambda r: {
                "deliveryStart": f"{r.ua:{Z}}",
                "deliveryEnd": f"{r.ub:{Z}}",
                "entryPerArea": {"NO1": r.value},
            },
            wrap=lambda rows: {"multiAreaEntries": rows, "currency": "EUR"},
        )
    ),
    "Energi Data Service": Export(
        table(
            "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
            lambda r: "\n".join(
                f"{r.ua:%Y-%m-%d %H:%M};{r.a:%Y-%m-%d %H:%M};{area};{kroner}7,500000;{euros}0000"
                for area, kroner, euros in [("DK1", r.n, r.comma), ("DK2", 0, "1,00")]
            ),
            slots()[::-1],
        ),
        needs={"column": "EUR", "where": {"PriceArea": "DK1"}},
    ),
    "hvakosterstrommen": Export(
        records(
            lambda r: {
                "NOK_per_kWh": r.value / 90,
                "EUR_per_kWh": r.value / 1000,
                "EXR": 11.1,
                "time_start": r.a.isoformat(),
                "time_end": r.b.isoformat(),
            }
        ),
        needs={"column": "EUR"},
    ),
    "aWATTar": Export(
        records(
            lambda r: {
                "start_timestamp": int(r.a.timestamp()) * 1000,
                "end_timestamp": int(r.b.timestamp()) * 1000,
                "marketprice": r.value,
                "unit": "Eur/MWh",
            },
            wrap=lambda rows: {"object": "list", "data": rows, "url": "/at/v1/marketdata"},
        )
    ),
    "SMARD, JSON": Export(
        records(
            lambda r: [int(r.a.timestamp()) * 1000, r.value],
            wrap=lambda rows: {"meta_data": {"version": 1}, "series": rows},
        ),
        needs=PER_MWH,
    ),
    "Energy-Charts": Export(
        table(
            'Datum (MEZ),Day Ahead Auktion (DE-LU)\n,"Preis (EUR/MWh, EUR/tCO2)"',
            lambda r: f"{r.a.isoformat(timespec='minutes')},{r.value}",
        )
    ),
    "Netztransparenz": Export(
        table(
            "Datum;von;Zeitzone von;bis;Zeitzone bis;Spotmarktpreis in ct/kWh",
            lambda r: f"{r.ua:%d.%m.%Y;%H:%M};UTC;{r.ub:%H:%M};UTC;{r.n - 1},000",
        )
    ),
    "Ember": Export(
        table(
            "Country,ISO3 Code,Datetime (UTC),Datetime (Local),Price (EUR/MWhe)",
            lambda r: f"Austria,AUT,{r.ua:%Y-%m-%d %H:%M:%S},{r.a:%Y-%m-%d %H:%M:%S},{r.value}",
        )
    ),
    "Tibber": Export(
        records(
            lambda r: {
                "total": r.value / 1000,
                "startsAt": r.a.isoformat(timespec="milliseconds"),
                "currency": "EUR",
            },
            wrap=lambda rows: {"data": {"viewer": {"homes": [{"priceInfo": {"today": rows}}]}}},
        )
    ),
    "Elering": Export(
        table(
            '"Ajatempel (UTC)";"Kuupäev (Eesti aeg)";"NPS Eesti"',
            lambda r: f'"{r.a.timestamp():.0f}";"{r.a:{DOTS}}";"{r.comma}"',
            slots(HELSINKI),
        ),
        HELSINKI,
        needs=PER_MWH,
    ),
    "Octopus": Export(
        records(
            lambda r: {
                "value_exc_vat": r.value / 10,
                "value_inc_vat": r.value / 10 * 1.05,
                "valid_from": f"{r.ua:{Z}}",
                "valid_to": f"{r.ub:{Z}}",
                "payment_method": None,
            },
            slots(LONDON, 2)[::-1],
            lambda rows: {"count": 48, "next": None, "results": rows},
        ),
        LONDON,
        "GBP",
        {"column": "exc", "unit": "p/kWh"},
    ),
    "Elexon": Export(
        table(
            "StartTime,DataProvider,SettlementDate,SettlementPeriod,Price,Volume",
            lambda r: f"{r.ua:{Z}},APXMIDP,2024-01-15,{r.n},{r.value},1{r.n}.5",
            slots(LONDON, 2),
        ),
        LONDON,
        "GBP",
        {"unit": "GBP/MWh"},
    ),
    "Elexon, by period": Export(
        table(
            "Settlement Date,Settlement Period,Market Index Volume (MWh),"
            "Market Index Price (£/MWh)",
            lambda r: f"15 January 2024,{r.n},700.5,{r.value}",
            slots(LONDON, 2),
        ),
        LONDON,
        "GBP",
    ),
    "AEMO": Export(
        table(
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            lambda r: f"QLD1,{r.b:%Y/%m/%d %H:%M:%S},6100.5,{r.value},TRADE",
            slots(BRISBANE, 12),
        ),
        BRISBANE,
        "AUD",
        {"unit": "AUD/MWh"},
    ),
    "ERCOT, day ahead": Export(
        table(
            "Delivery Date,Hour Ending,Repeated Hour Flag,Settlement Point,Settlement Point Price",
            lambda r: f"01/15/2024,{r.n:02}:00,N,HB_WEST,{r.value}",
        ),
        CHICAGO,
        "USD",
        {"unit": "USD/MWh"},
    ),
    "ERCOT, real time": Export(
        table(
            "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,"
            "Settlement Point Price",
            lambda r: f"01/15/2024,{r.a.hour + 1},{r.a.minute // 15 + 1},N,{r.value}",
            slots(CHICAGO, 4),
        ),
        CHICAGO,
        "USD",
        {"unit": "USD/MWh"},
    ),
    "NYISO": Export(
        table(
            "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr)",
            lambda r: f"{r.a:{US}},WEST,61752,{r.value},1.25",
        ),
        NEW_YORK,
        "USD",
        {"column": "LBMP"},
    ),
    "PJM": Export(
        table(
            "datetime_beginning_utc,datetime_beginning_ept,pnode_id,total_lmp_da",
            lambda r: f"{r.ua:%m/%d/%Y %I:%M:%S %p},{r.a:%m/%d/%Y %I:%M:%S %p},1,{r.value}",
            slots(NEW_YORK),
        ),
        NEW_YORK,
        "USD",
        {"unit": "USD/MWh"},
    ),
    "CAISO": Export(
        table(
            "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,MW",
            lambda r: f"{r.ua:{ISO}}-00:00,{r.ub:{ISO}}-00:00,2024-01-15,{r.n},SP15,LMP,{r.value}",
            sorted(slots(PACIFIC), key=lambda r: r.n * 7 % 24),
        ),
        PACIFIC,
        "USD",
        {"unit": "USD/MWh"},
    ),
    "a tariff sheet": Export(
        table("Von;Bis;Arbeitspreis (ct/kWh)", lambda r: f"{r.a:%H:%M};{r.b:%H:%M};{r.n - 1}")
    ),
    "a row per day, with clock times": Export(
        "Prices in EUR/MWh\nDate,"
        + ",".join(f"{r.a:%H:%M}" for r in slots(per_hour=2))
        + "\n2024-01-15,"
        + ",".join(str(r.value) for r in slots(per_hour=2))
    ),
}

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
