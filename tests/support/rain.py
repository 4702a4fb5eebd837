"""Daily rain from the real station files that have wet days. A benchmark uses this too."""

from pathlib import Path

import pandas as pd

import lbs_core as lbs
from lbs_core.tables.roles import main_date_column

COLUMNS = {
    "ana_hidroweb_chuvas_02345024.zip": "Chuva",
    "bom_daily_sydney_202403.csv": "Rainfall (mm)",
    "davis_weatherlink_kompoti.txt": "Rain",
    "dwd_produkt_klima_tag_garmisch_01550.txt": "RSK",
    "gsod_637900_1995.op.gz": "PRCP",
    "inmet_auto_hourly_aracaju_A409_2015.CSV": "PRECIPITAÇÃO TOTAL, HORÁRIO (mm)",
    "inmet_bdmep_new_daily_brasilia_83377.csv": "PRECIPITACAO TOTAL, DIARIO(mm)",
    "inmet_bdmep_old_daily_barra.txt": "Precipitacao",
    "inmet_tempo_portal_table.csv": "Chuva (mm)",
    "knmi_etmgeg_260_de_bilt.txt": "RH",
    "noaa_ghcn_cdo_daily_sitka_2021.csv": "PRCP",
    "noaa_lcd_hourly_jfk_sample.csv": "HOURLYPrecip",
}


def daily_rain(folder: Path, name: str) -> pd.DataFrame:
    """Columns date and rain. Readings within a day are added up, and a trace counts as dry."""
    frame, column = lbs.read_table(folder / name).frame, COLUMNS[name]
    dates = frame[str(main_date_column(frame))].dt.normalize()
    if column in frame:
        rain = frame[column].groupby(dates).sum(min_count=1)
    else:
        days = (
            frame[f"{column}{day + 1:02d}"].set_axis(dates + pd.Timedelta(days=day)).dropna()
            for day in range(31)
        )
        rain = pd.concat(days).groupby(level=0).last()
    return rain.dropna().clip(lower=0).rename_axis("date").rename("rain").reset_index()
