"""Invented files in the manner of many services. The expected values are read off each text."""

import numpy as np
import pandas as pd
import pytest

from lbs_core.errors import LBSError
from lbs_core.tables import read_table

_ = np.nan
LAYOUTS = {
    "flag columns and a bounded gust": (
        '"Longitude (x)","Station Name","Date/Time","Year","Month","Day","Max Temp (°C)",'
        '"Max Temp Flag","Precip Flag","Gust (km/h)"\n'
        '"-99.90","LAKE A","2020-01-01","2020","01","01","-9.9","","T","<31"\n'
        '"-99.90","LAKE A","2020-01-02","2020","01","02","","M","","44"\n'
        '"-99.90","LAKE A","2020-01-03","2020","01","03","-12.5","E","T","<31"\n',
        {
            "Longitude (x)": [-99.9] * 3,
            "Max Temp (°C)": [-9.9, _, -12.5],
            "Max Temp Flag": [_, "M", "E"],
            "Gust (km/h)": [31, 44, 31],
        },
    ),
    "a station number as long as a date": (
        "NUM_POSTE;NOM_USUEL;AAAAMMJJHH;RR1;QRR1\n20040102;VAL;2020010100;0.2;1\n"
        "20040102;VAL;2020010101;;\n20040102;VAL;2020010102;1.4;1\n",
        {
            "NUM_POSTE": [20040102] * 3,
            "AAAAMMJJHH": ["2020-01-01 00:00", "2020-01-01 01:00", "2020-01-01 02:00"],
        },
    ),
    "mq for a gap, seconds in the stamp": (
        "numer_sta;date;pmer;t;\n07005;20200101000000;mq;274.55;\n07005;20200101030000;103020;mq;\n",
        {"pmer": [_, 103020], "t": [274.55, _], "date": ["2020-01-01 00:00", "2020-01-01 03:00"]},
    ),
    "dotted dates with a time": (
        "station_abbr;reference_timestamp;tre200d0\nABC;01.02.2020 00:00;1.5\n"
        "ABC;02.02.2020 00:00;-\nABC;13.02.2020 00:00;-0.5\n",
        {
            "reference_timestamp": ["2020-02-01", "2020-02-02", "2020-02-13"],
            "tre200d0": [1.5, _, -0.5],
        },
    ),
    "several tables of metadata and notes beside the data": (
        "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter)\nBy;12345;Nät;2.0\n\n"
        "Parameternamn;Beskrivning;Enhet\nLufttemperatur;momentanvärde, 1 gång/tim;celsius\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "1961-01-01 00:00:00;1990-12-31 23:59:59;73.0;55.7;13.2\n\n"
        "Datum;Tid (UTC);Lufttemperatur;Kvalitet;;Tidsutsnitt:\n"
        "1961-01-01;06:00:00;1.0;G;;Kontrollerade data\n"
        "1961-01-01;12:00:00;2.5;G;;Tidsperiod (fr.o.m.) = 1961-01-01 00:00:00 (UTC)\n"
        "1961-01-01;18:00:00;-0.5;Y\n1961-01-02;06:00:00;0.5;G\n",
        {"Lufttemperatur": [1, 2.5, -0.5, 0.5], "Kvalitet": list("GGYG")},
    ),
    "a header of several rows": (
        "ダウンロードした時刻：2020/05/01 10:00:00\n\n,山,山,山\n年月日,"
        "平均気温(℃),平均気温(℃),平均気温(℃)\n"
        ",,,\n,,品質情報,均質番号\n2020/1/1,5.5,8,1\n2020/1/2,6.2 ),5,1\n2020/1/3,///,1,1\n",
        {
            "平均気温(℃) 品質情報": [8, 5, 1],
            "年月日": ["2020-01-01", "2020-01-02", "2020-01-03"],
            1: [5.5, 6.2, _],
        },
    ),
    "a fenced preamble and days of the year": (
        "-BEGIN HEADER-\nDaily data\nDates (month/day/year): 01/01/2020 through 03/01/2020\n"
        "Location: Latitude  -15.78   Longitude -47.93\nThe value for missing data: -999\n"
        "Parameter(s):\nT2M     Temperature at 2 Meters (C)\n-END HEADER-\n"
        "YEAR,DOY,T2M\n2020,59,22.5\n2020,60,-999.0\n2020,61,21.25\n",
        {"T2M": [22.5, _, 21.25], "date": ["2020-02-28", "2020-02-29", "2020-03-01"]},
    ),
    "a wider table of metadata above, another table below": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "52.5,13.4,38.0,0,GMT,GMT\n\ntime,temperature_2m (°C)\n2020-01-01T00:00,1.5\n"
        "2020-01-01T01:00,NaN\n2020-01-01T02:00,0.5\n2020-01-01T03:00,0.1\n\n"
        "time,rain_sum (mm)\n2020-01-01,7.0\n",
        {"temperature_2m (°C)": [1.5, _, 0.5, 0.1]},
    ),
    "nines of several lengths": (
        '"STATION","DATE","TEMP","SLP","GUST","PRCP","SNDP"\n'
        '"01001099999","2020-01-01","  29.5"," 999.9","999.9"," 0.00G","999.9"\n'
        '"01001099999","2020-01-02","9999.9","1003.2"," 25.1","99.99","999.9"\n'
        '"01001099999","2020-01-03","  31.0","9999.9","999.9"," 0.12","999.9"\n',
        {
            "TEMP": [29.5, _, 31],
            "SLP": [999.9, 1003.2, _],
            "GUST": [_, 25.1, _],
            "PRCP": [0, _, 0.12],
            "SNDP": [_] * 3,
        },
    ),
    "aligned columns, some without a name": (
        "STN--- WBAN   YEARMODA    TEMP       DEWP      MAX\n"
        "010010 99999  20200101    29.5 24    22.1 24   33.1*\n"
        "010010 99999  20200102    30.5 24  9999.9  0   35.0\n",
        {"TEMP": [29.5, 30.5], "DEWP": [22.1, _], "MAX": [33.1, 35]},
    ),
    "a legend by character position": (
        "CLIMATE DATASET, file created on 01-02-2020\n"
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n"
        "01-06 SOUID: Source identifier\n08-15 DATE : Date YYYYMMDD\n"
        "17-21 TG   : mean temperature in 0.1 °C\n"
        "23-27 Q_TG : Quality code for TG (0='valid'; 1='suspect'; 9='missing')\n\n"
        "This is the blended series of station A, B (STAID: 1).\n\n SOUID,    DATE,   TG, Q_TG\n"
        " 35381,18600101,  -99,    0\n 35381,18600102,-9999,    9\n 35381,18600103,  -72,    0\n",
        {"TG": [-99, _, -72], "DATE": ["1860-01-01", "1860-01-02", "1860-01-03"]},
    ),
    "commented names and units, with minutes": (
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES  ATMP\n"
        "#yr  mo dy hr mn degT m/s  m/s     m    hPa  degC\n"
        "2020 01 01 00 50 999  5.1  6.0 99.00  999.9  10.1\n"
        "2020 01 01 01 50 350 99.0  7.5 99.00 9999.0    MM\n"
        "2020 01 01 02 50  99  4.0   MM 99.00 1001.2   9.5\n",
        {
            "WDIR": [_, 350, 99],
            "WSPD": [5.1, _, 4],
            "WVHT": [_] * 3,
            "PRES": [999.9, _, 1001.2],
            "date and time": ["2020-01-01 00:50", "2020-01-01 01:50", "2020-01-01 02:50"],
        },
    ),
    "repeated names and hours up to 2400": (
        "Stn Id,Date,Hour (PST),ETo (mm),qc,Air Temp (C),qc\n2,1/13/2020,0100,0.00, ,5.5, \n"
        "2,1/13/2020,0200,--,M,5.0,Y\n2,1/13/2020,2400,0.01, ,4.5, \n",
        {
            "ETo (mm)": [0, _, 0.01],
            "qc 2": [_, "Y", _],
            "date and time": ["2020-01-13 00:00", "2020-01-13 01:00", "2020-01-13 23:00"],
        },
    ),
    "blank cells among aligned columns": (
        "Station      Date        Rain   Tmax   Tmin\n"
        "-----------  ----------  -----  -----  -----\n"
        "San Jose     2020-01-01    1.5   20.1   10.0\n"
        "Rio          2020-01-02          21.3    9.5\n"
        "La Paz Alto  2020-01-03    0.0           8.0\n",
        {
            "Station": ["San Jose", "Rio", "La Paz Alto"],
            "Rain": [1.5, _, 0],
            "Tmax": [20.1, 21.3, _],
        },
    ),
    "names of several words over aligned columns": (
        "Date and time      Max temp   Rain (mm)\n2020-01-01 06:00       20.1         0.0\n"
        "2020-01-01 12:00       24.5         1.2\n",
        {
            "Max temp": [20.1, 24.5],
            "Rain (mm)": [0, 1.2],
            "Date and time": ["2020-01-01 06:00", "2020-01-01 12:00"],
        },
    ),
    "an aligned column that is all blank": (
        "year   rain   snow   wind\n2001   10.5           3.5\n2002    9.5           4.5\n",
        {"snow": [_, _], "wind": [3.5, 4.5]},
    ),
    "a remark at the end of aligned rows": (
        "Somewhere (Coast)\nMissing data is marked by  ---.\n   yyyy  mm   tmax    rain     sun\n"
        "              degC      mm   hours\n   1990   1    8.9    85.0    ---\n"
        "   1990   2    7.9*   26.0    55.5#\n   1990   3   14.2    14.0   101.5#  Provisional\n"
        "Site closed\n",
        {
            "tmax": [8.9, 7.9, 14.2],
            "sun": [_, 55.5, 101.5],
            "date": ["1990-01-01", "1990-02-01", "1990-03-01"],
        },
    ),
    "single spaces, quoted words and row numbers": (
        '"site" "x"\n"1" "Old Town" 1.5\n"2" "Bay" 12.25\n"3" "Bay" NA\n',
        {"site": ["Old Town", "Bay", "Bay"], "x": [1.5, 12.25, _]},
    ),
    "single spaces and decimal commas": (
        "# year rain wind\n2001 10,5 3\n2002 109,25 14,5\n",
        {"rain": [10.5, 109.25], "wind": [3, 14.5]},
    ),
    "a comment block and a row of formats": (
        "# Data provided for a site\n#  TS  parameter  Description\n#  1   00060  Flow\n#\n"
        "agency\tsite\tdatetime\tflow\tcode\n5s\t15s\t20d\t14n\t10s\n"
        "AB\t0123\t2020-01-01\t150\tA\nAB\t0123\t2020-01-02\tIce\tP\nAB\t0123\t2020-01-03\t162\tA\n",
        {"flow": [150, _, 162]},
    ),
    "years across the top": (
        "Rainfall by year\nStation,1991,1992,1993\nA,810.5,790,655\nB,1020,998.5,1104\n",
        {"1992": [790, 998.5], "Station": ["A", "B"]},
    ),
    "months as numbers across the top": (
        "Year;1;2;3\n2001;10,5;11;12\n2002;9;8,5;7\n",
        {"2": [11, 8.5], "Year": [2001, 2002]},
    ),
    "totals and a source line": (
        "day,rain,tmax\n1,2.0,20\n2,3.0,22\n3,0,21\n"
        "Total,5.0,\nMean,1.7,21\n\nSource: office, 2020\n",
        {"rain": [2, 3, 0], "day": [1, 2, 3]},
    ),
    "a total under named rows": (
        "site,rain\nMax,2.0\nBay,3.0\nTotal,5.0\n",
        {"site": ["Max", "Bay"]},
    ),
    "two files joined, each with its header": (
        "date,x\n2020-01-01,1.5\ndate,x\n2020-01-02,2.5\n2020-01-03,3.5\n",
        {"x": [1.5, 2.5, 3.5]},
    ),
    "metadata padded to full width": (
        "Station:,Bay,,\nLatitude,-10.5,,\nHeight,12,,\n,,,\nsite,a,b,c\nBay,1,2,3\n,,,\nBay,4,5,6\n",
        {"a": [1, 4], "c": [3, 6]},
    ),
    "group names over repeated names": (
        "Date,Temp,,Wind,\n,max,min,max,min\n2020-01-01,20,10,7,1\n2020-01-02,21,11,8,2\n",
        {"Temp min": [10, 11], "Wind max": [7, 8], "Date": ["2020-01-01", "2020-01-02"]},
    ),
    "a name broken over two lines": (
        'date,"Rain\n(mm)",wind\n2020-01-01,1.5,3\n2020-01-02,2.5,4\n',
        {"Rain (mm)": [1.5, 2.5], "wind": [3, 4]},
    ),
    "a table drawn with bars": (
        "| site | x |\n|------|---|\n| Bay | 1.5 |\n| Hill | 2.5 |\n",
        {"site": ["Bay", "Hill"], "x": [1.5, 2.5]},
    ),
    "a title with commas over two columns": (
        "sep=,\nRain at Bay, North\nyear,rain\n2001,5\n2002,6\n",
        {"rain": [5, 6]},
    ),
    "one column with decimal commas": ("rain\n1,5\n12,25\n0,435\n", {"rain": [1.5, 12.25, 0.435]}),
    "two columns of whole numbers": ("a,b\n1,5\n12,25\n", {"a": [1, 12], "b": [5, 25]}),
    "bare numbers": ("1.5\n2.5\n4\n", {"Column 1": [1.5, 2.5, 4]}),
    "first rows with nothing but gaps": (
        "site,x,y\nA,NA,NA\nB,,\nC,1,2\nD,3,4\n",
        {"site": list("ABCD"), "x": [_, _, 1, 3]},
    ),
    "a stray word in the first row": (
        "x,y\nbroken,2\n3,4\n5,6\n7,8\n",
        {"x": [_, 3, 5, 7], "y": [2, 4, 6, 8]},
    ),
    "gaps and words beside the only number": (
        "x,site\n1,A\nnull,B\n,C\nbroken,D\n2,E\n3,F\nNA,G\n",
        {"x": [1, _, _, _, 2, 3, _], "site": list("ABCDEFG")},
    ),
    "rows of metadata as wide as the table": (
        "location,Bay,Bay\nlat,47.5,47.5\nlon,7.5,7.5\nunit,°C,mm\ntimestamp,Temp,Rain\n"
        "20200101T0000,1.5,0\n20200101T0100,1.2,0\n",
        {"Temp": [1.5, 1.2], "timestamp": ["2020-01-01 00:00", "2020-01-01 01:00"]},
    ),
    "a name in the row of units, and a closing rule": (
        "ESTACION : 1001\n\n           PRECIP  EVAP   TMAX\n  FECHA     (MM)   (MM)   (°C)\n"
        "02/01/1980  12.5   Nulo   21.5\n13/01/1980  0      2      20\n" + "-" * 30,
        {"PRECIP": [12.5, 0], "EVAP": [_, 2], "FECHA": ["1980-01-02", "1980-01-13"]},
    ),
    "doubled tabs among the names": (
        "DAY\t\tRAIN\tEVAP\tTMAX\n\t\t(mm)\t(mm)\t(°C)\n2020-01-01\t0\t\t20.5\n2020-01-02\t3\t\t21\n",
        {"RAIN": [0, 3], "EVAP": [_, _], "TMAX": [20.5, 21]},
    ),
    "doubled separators among the names, and one after each row": (
        "day;;a;b\n2020-01-01;1;2;\n2020-01-02;3;4;\n",
        {"a": [1, 3], "b": [2, 4]},
    ),
    "doubled tabs among the names, and an empty column": (
        "day\t\train\tevap\tt\n2020-01-01\t1\t\t20\t\n2020-01-02\t2\t\t21\t\n",
        {"rain": [1, 2], "evap": [_, _], "t": [20, 21]},
    ),
    "no name over the dates": ("rain,t\n2020-01-01,1,20\n2020-01-02,2,21\n", {"t": [20, 21]}),
    "one name over the date and the time": (
        "date,rain,t\n2020-01-01,10:00,1,20\n2020-01-01,11:00,2,21\n",
        {"t": [20, 21], "date and time": ["2020-01-01 10:00", "2020-01-01 11:00"]},
    ),
    "remarks with no name, and an empty column": (
        "a,b,c\n1,,2,new\n3,,4,old\n",
        {"b": [_, _], "c": [2, 4]},
    ),
    "indented names": ("\ta\tb\tc\n1\t2\t3\n4\t5\t6\n", {"a": [1, 4], "c": [3, 6]}),
    "indented values": ("a\tb\tc\n\t1\t2\t3\n\t4\t5\t6\n", {"a": [1, 4], "c": [3, 6]}),
    "doubled tabs among the values": (
        "rainfall\ttemperature\twind\n1\t\t20\t\t3\n2\t\t21\t\t4\n",
        {"rainfall": [1, 2], "temperature": [20, 21], "wind": [3, 4]},
    ),
    "as many tabs as it takes": (
        "site\t\train\twind\nBay\t\t1.5\t3\nLong Beach\t2.5\t4\nRio\t\t0.5\t5\n",
        {"rain": [1.5, 2.5, 0.5], "wind": [3, 4, 5]},
    ),
    "row numbers beside an empty column": (",a,b\n0,5,\n1,6,\n", {"a": [5, 6], "b": [_, _]}),
    "a remark beside an empty column": (
        "a,b,c\n1,2,\n3,4,\n5,6,,late\n",
        {"b": [2, 4, 6], "c": [_, _, _]},
    ),
    "names split over two rows": (
        "\tTemp\tDew\t\tWind\nDate\tOut\tPt.\tBar\tRun\n2020-01-01\t1\t2\t3\t4\n",
        {"Temp Out": [1], "Dew Pt.": [2], "Bar": [3], "Wind Run": [4]},
    ),
    "names split over two aligned rows": (
        "                   Temp    Dew           Wind\n"
        "  Date      Time    Out    Pt.    Bar   Speed\n"
        + "-"
        * 45
        + "\n2020-01-13  0:10   10.8    9.5   1014     1.6\n"
        "2020-01-13  0:20   10.9    9.6   1013     0.0\n",
        {"Temp Out": [10.8, 10.9], "Bar": [1014, 1013], "Wind Speed": [1.6, 0]},
    ),
    "a group over names that are not repeated": (
        "Date,Temp,,Rain\n,max,min,\n2020-01-01,20,10,7\n2020-01-02,21,11,8\n",
        {"Temp max": [20, 21], "Temp min": [10, 11], "Rain": [7, 8]},
    ),
    "a year written once for its months": (
        "station,year,month,x\nBay,2019,11,1\n,,12,2\n,2020,1,3\n,,2,\n",
        {
            "station": ["Bay"] * 4,
            "x": [1, 2, 3, _],
            "date": ["2019-11-01", "2019-12-01", "2020-01-01", "2020-02-01"],
        },
    ),
    "short rows": ("a,b,c,d\n1,2\n3,4,5,6\n7,8,9\n", {"b": [2, 4, 8], "d": [_, 6, _]}),
    "names that look like units or gaps": ("t,m,h\n1,2,3\n4,5,6\n", {"m": [2, 5]}),
    "x and y": ("x,y\n1,2\n4,5\n", {"x": [1, 4]}),
    "a numbered series of names": ("x1,x2,x3\n1,2,3\n4,5,6\n", {"x2": [2, 5]}),
    "labels that start with a hash": (
        "#,plot,x\n1,#4,2.5\n2,#5,3.5\n",
        {"#": [1, 2], "plot": ["#4", "#5"]},
    ),
    "semicolons inside a comma file": (
        "id,remark,x\n1,a;b;c;d,2.5\n2,e;f;g;h,3.5\n",
        {"x": [2.5, 3.5]},
    ),
    "padded quotes": (
        'a, "b, c", d\n1, "x, y", 2\n3, "z, w", 4\n',
        {"d": [2, 4], "b, c": ["x, y", "z, w"]},
    ),
}


@pytest.mark.parametrize("case", LAYOUTS)
def test_layout(case):
    text, expected = LAYOUTS[case]
    frame = read_table(text.encode()).frame
    for name, values in expected.items():
        column = frame.iloc[:, name] if isinstance(name, int) else frame[name]
        if isinstance(values[0], str) and values[0][:4].isdigit():
            values = list(pd.to_datetime(values))
        assert list(column.astype(object).fillna("gap")) == ["gap" if v is _ else v for v in values]


@pytest.mark.parametrize(
    ("case", "column", "unit"),
    [
        ("commented names and units, with minutes", "WSPD", "m/s"),
        ("a remark at the end of aligned rows", "rain", "mm"),
        ("a legend by character position", "TG", "0.1 °C"),
        ("a fenced preamble and days of the year", "T2M", "C"),
        ("flag columns and a bounded gust", "Gust (km/h)", "km/h"),
    ],
)
def test_units_are_kept(case, column, unit):
    assert read_table(LAYOUTS[case][0].encode()).units[column] == unit


def test_a_second_table_is_named_and_can_be_read():
    text = LAYOUTS["a wider table of metadata above, another table below"][0].encode()
    assert "line 10" in read_table(text).warnings[0]
    assert list(read_table(text, header_line=10).frame["rain_sum (mm)"]) == [7]


def test_rows_longer_than_the_header_shift_nothing():
    table = read_table(b"a,b\n1,2\n3,4,5\n6,7\n")
    assert list(table.frame["a"]) == [1, 3, 6]
    assert table.frame["Column 3"][1] == 5
    assert "line 3" in table.warnings[0]


def test_a_gap_among_unaligned_words_is_not_guessed():
    table = read_table(b"a b c\n1 22 3\n444 5\n66 7 888\n9 1 2\n")
    assert list(table.frame["a"]) == [1, 66, 9]
    assert "line 3" in table.warnings[0]


def test_a_name_too_many_is_pointed_out():
    assert "names for 4 columns" in read_table(b"day,Rain, daily,t\n1,2,3\n2,4,5\n").warnings[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Design,1.5,-20,16.6,0.4\n" + "1,2,3,4,5\n" * 5, "would give columns the names"),
        (
            "a b c d\n" + "1 22 3 4\n55 6 777 8\n" * 3 + "1 2 33\n44 5\n6 7\n8 999 1\n" * 2,
            "6 of its 14",
        ),
    ],
)
def test_a_reading_that_makes_no_sense_is_refused_unless_its_lines_are_given(text, cause):
    with pytest.raises(LBSError, match=cause):
        read_table(text.encode())
    assert len(read_table(text.encode(), header_line=1).frame) >= 5


def test_lines_can_be_given():
    text = b"1;2\nx;y\n3;4\n5;6\n7;8\n"
    table = read_table(text, separator=";", header_line=2, first_line=4, last_line=4)
    assert table.frame.to_dict("list") == {"x": [5], "y": [6]}
    assert len(read_table(b"1,2\n3,4\n", header_line=1).frame) == 1
    assert list(read_table(b"a,b\n3,4\n", header_line=0).frame.columns) == ["Column 1", "Column 2"]


def test_a_long_preamble_and_a_late_change_are_found():
    preamble = "".join(f"# Station {i}: Bay, 1.5 m\n" for i in range(1500))
    rows = "".join(f"{i},{i}\n" for i in range(3000))
    frame = read_table(f"{preamble}a,b\n{rows}3000,0.5*\n".encode()).frame
    assert (len(frame), frame["b"].iloc[-1]) == (3001, 0.5)


def under(heading, separator=","):
    rows = [[f"2020-01-1{day}", f"2{day}.5", f"1{day}.5", "3.5", "7.5"] for day in range(5)]
    return read_table("\n".join([heading, *map(separator.join, rows)]).encode())


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Obs,Max,Min,Mean,Peak\nDate,Air,Soil,Wind,Gust", ["Max Air", "Min Soil"]),
        ("Local,Air,Air,Wind,Top\nDate,Dry,Wet,Run,Gust", ["Air Dry", "Air Wet"]),
        ("Local,Temp,,Wind,\nDate,Max,Min,Speed,Gust", ["Temp Max", "Temp Min"]),
        ("Station,Oxford,,,\nDate,Max,Min,Wind,Gust", ["Max", "Min"]),
    ],
)
def test_a_row_that_groups_or_qualifies_names_is_part_of_them(heading, names):
    table = under(heading)
    assert (list(table.frame)[1:3], table.warnings) == (names, ())


def test_a_row_that_may_hold_half_of_each_name_is_pointed_out():
    table = under("Local,Air,Dew,Wind,Top\nDate,temperature,point,run,gust")
    assert "first halves" in table.warnings[0]


def test_wider_spaces_part_names_of_several_words():
    table = under("date  max temp  min temp  wind  top gust", "  ")
    assert list(table.frame) == ["date", "max temp", "min temp", "wind", "top gust"]
