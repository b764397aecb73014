"""Each price file has 10 × the local hour per MWh on 15 January 2024."""

from support.publishers.layouts import (
    BRISBANE,
    CHICAGO,
    DOTS,
    HELSINKI,
    ISO,
    LONDON,
    NEW_YORK,
    PACIFIC,
    US,
    Export,
    Z,
    records,
    slots,
    table,
)

PER_MWH = {"unit": "EUR/MWh"}
EPEX_HOURS = [1, 2, "3A", "3B", *range(4, 25)]

PRICES = {
    "ENTSO-E, file library": Export(
        table(
            "InstanceCode\tDateTime(UTC)\tResolutionCode\tAreaCode\tAreaDisplayName\tAreaTypeCode\t"
            "AreaMapCode\tContractType\tSequence\tPrice[Currency/MWh]\tCurrency\tUpdateTime(UTC)",
            lambda r: (
                f"5e0c7a\t{r.ua:%Y-%m-%d %H:%M:%S}.000\tPT60M\t10YAT-APG------L\tAT\tBZN\tAT\t"
                f"Day-ahead\t1\t{r.value}\tEUR\t2024-01-14 12:03:11"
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
