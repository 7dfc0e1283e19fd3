"""Every table, defined once. The Parquet files, the suites and docs/tables.md all follow from this."""

from dataclasses import dataclass

ORIGINS = ("observed", "adjusted", "filled", "manual", "missing")
VERDICTS = ("pass", "suspect", "rejected")
INSTRUMENTS = ("gunn_bellani", "pyranometer")  # the later wins a day that both claim
DATASETS = ("station", "nasa_sse", "nasa_power", "tmy", "nsrdb", "gridded")
BREAK_KINDS = ("step", "drift", "soiling", "seasonal", "offset", "shade")
DIFFUSE_METHODS = (  # a new one goes last, since NetCDF exports number them
    "measured", "erbs", "page", "samples", "hours", "sunshine", "fitted", "fitted_sunshine", "fitted_hours",
)  # fmt: skip
HOURLY_METHODS = ("measured", "derived", "dirint")
NORMAL_METHODS = ("observed", "neighbours", "satellite", "neighbours_and_satellite")
TREND_SERIES = ("as_read", "mended")
MAX_DAILY_MJ = 49.0  # H0 at the South Pole in December, the most that any day can have


@dataclass(frozen=True)
class Field:
    name: str
    type: str  # as DuckDB names it
    description: str
    required: bool = False
    low: float | None = None
    high: float | None = None
    allowed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    name: str
    row: str  # what one row is
    key: tuple[str, ...]
    fields: tuple[Field, ...]
    ordered: tuple[tuple[str, str], ...] = ()  # pairs of columns whose first never exceeds the second


def text(name: str, description: str, required: bool = False, allowed: tuple[str, ...] = ()) -> Field:
    return Field(name, "VARCHAR", description, required, allowed=allowed)


def number(name: str, description: str, low: float | None = None, high: float | None = None) -> Field:
    return Field(name, "DOUBLE", description, low=low, high=high)


def whole(name: str, description: str) -> Field:
    return Field(name, "INTEGER", description)


def flag(name: str, description: str) -> Field:
    return Field(name, "BOOLEAN", description, required=True)


def energy(name: str, description: str) -> Field:
    return number(name, description, 0, MAX_DAILY_MJ)


STATION = text("station_id", "The station or site", required=True)
DATE = Field("date", "DATE", "The station's local day", required=True)
YEAR = whole("year", "Calendar year")
REFERENCE_YEAR = whole("year", "NULL in a typical year or a long-term mean")
MONTH = Field("month", "INTEGER", "1 to 12", True, 1, 12)
DAY = Field("day", "INTEGER", "Day of the month", True, 1, 31)
DATASET = text("dataset", "Where the values come from", True, DATASETS)
FILE = text("source_file", "The input, relative to data/raw/")
LINE = whole("source_line", "Its line, or its row in a workbook's sheet")
H0 = energy("h0_mj", "Extraterrestrial radiation on the horizontal")
KT = number("kt", "Clearness index, ghi_mj over h0_mj; NULL in polar night and twilight", 0, 1)
OVERALL = (
    number("overall_low_mj", "Lower end of the 90% interval with the sensor's doubt; NULL if that is unknown", 0),
    number("overall_high_mj", "Upper end of that interval", 0),
)
MEANS_ORDERED = (("ghi_low_mj", "ghi_high_mj"), ("overall_low_mj", "overall_high_mj"))
PAGE = energy("dhi_page_mj", "Diffuse by Page's formula on the month's clearness")
LIU_JORDAN = energy("dhi_liu_jordan_mj", "Diffuse by Liu and Jordan's formula on the month's clearness")
SYSTEM = text("system", "The PV system's name", required=True)
ADJUSTED = number("adjusted_fraction", "The share of the station's radiation that comes from adjusted days", 0, 1)
SUSPECT = number("suspect_fraction", "The share from days whose level is suspect, and was not adjusted", 0, 1)

# fmt: off
_TABLES = (
    Table("stations", "station or site", ("station_id",), (
        STATION,
        text("name", "Its name, or else its id", required=True),
        Field("latitude", "DOUBLE", "Degrees north", True, -90, 90),
        Field("longitude", "DOUBLE", "Degrees east", True, -180, 180),
        number("elevation_m", "Height above sea level; the models take NULL as 0"),
        flag("coastal", "Whether Hargreaves' coastal coefficient applies"),
        flag("simulated", "Whether the station's records are simulated"),
        Field("first_date", "DATE", "Its first day in daily"),
        Field("last_date", "DATE", "Its last day in daily"),
        Field("last_reading_date", "DATE", "Its last day with a radiation reading"),
        whole("read_days", "Days with a radiation reading"),
        whole("suspect_days", "Readings doubted and kept"),
        whole("rejected_days", "Readings rejected"),
        whole("adjusted_days", "Readings scaled to mend a break, or from mended samples or a second instrument"),
        whole("filled_days", "Days estimated"),
        whole("missing_days", "Days with no value"),
        number("hargreaves_k", "The published coefficient: 0.16 inland, 0.19 coastal"),
        number("hargreaves_k_fitted", "The coefficient that fits the station's own readings"),
        Field("aliases", "VARCHAR[]", "Its other ids and names"),
        number("mean_kwh", "Its mean, kWh/m² a day: the twelve months of climatology, weighted by their days", 0),
        text("mean_dataset", "Whose months: its own if it has all twelve, or else another dataset's", allowed=DATASETS),
    )),
    Table("station_sites", "place where a station has stood; `stations` has the latest", (), (
        STATION,
        Field("start_date", "DATE", "Its first day there; NULL for the first site"),
        Field("end_date", "DATE", "Its last day there; NULL for the latest"),
        Field("latitude", "DOUBLE", "Degrees north", True, -90, 90),
        Field("longitude", "DOUBLE", "Degrees east", True, -180, 180),
        number("elevation_m", "Height above sea level"),
    )),
    Table("daily", "station and day, first to last, with no holes", ("station_id", "date"), (
        STATION, DATE,
        energy("ghi_mj", "The best value of global radiation"),
        number("ghi_kwh", "The same, in kWh/m²"),
        number("ghi_observed_mj", "The reading, before any check or change"),
        text("origin", "Where ghi_mj comes from", True, ORIGINS),
        text("qc", "The verdict on the reading; NULL with no reading", allowed=VERDICTS),
        Field("qc_flags", "VARCHAR[]", "The checks that fired; their numbers are in checks"),
        text("fill_method", "How a filled day was estimated"),
        number("ghi_low_mj", "Lower end of a filled or adjusted day's 90% interval"),
        number("ghi_high_mj", "Upper end of that interval"),
        H0, KT,
        number("dhi_mj", "Diffuse radiation"),
        number("diffuse_fraction", "dhi_mj over ghi_mj", 0, 1),
        number("tmax_c", "Highest air temperature; NULL if a check rejected it"),
        number("tmin_c", "Lowest air temperature, likewise"),
        number("sunshine_h", "Bright sunshine, likewise"),
        number("precip_mm", "Precipitation, likewise; a trace is 0"),
        FILE, LINE,
        text("dhi_method", "Where dhi_mj comes from", allowed=DIFFUSE_METHODS),
        number("dhi_observed_mj", "Measured diffuse, before any check"),
        text("correction", "The reason given by the correction that covers the day"),
        number("dhi_low_mj", "Lower end of the 90% interval of dhi_mj; NULL if it is as measured, or Page's", 0),
        number("dhi_high_mj", "Upper end of that interval", 0),
        number("rh_percent", "Mean relative humidity; NULL if a check rejected it", 0, 100),
        number("rh_min_percent", "Least relative humidity, likewise", 0, 100),
        number("rh_max_percent", "Greatest relative humidity, likewise", 0, 100),
        number("cloud_percent", "Mean cloud cover, likewise; an obscured sky is 100", 0, 100),
    ), ordered=(("ghi_low_mj", "ghi_high_mj"), ("dhi_low_mj", "dhi_high_mj"))),
    Table("readings", "radiation reading as received (a logger's day is one row)", (), (
        STATION, DATE,
        text("instrument", "What measured it; a value in energy units counts as a pyranometer's", True, INSTRUMENTS),
        number("raw_value", "The number in the file; a logger's mean or sum; the day's rise of a burette"),
        text("raw_unit", "Its unit, after any scale", required=True),
        number("ghi_mj", "The converted value; NULL with no calibration in force"),
        flag("used", "Whether it is the day's ghi_observed_mj"),
        text("source_file", FILE.description, required=True), LINE,
        text("source_sheet", "Its sheet, in a workbook"),
        text("source_sha256", "Its name in the archive, where it comes from a kept version of the file"),
        number("bridged_share", "The share of a logger's day that was bridged by the sun's shape; NULL if none", 0, 1),
    )),
    Table("hourly", "station and local hour, where there is a logger, under the adaptive method",
          ("station_id", "date", "hour"), (
        STATION, DATE,
        Field("hour", "INTEGER", "The start of the hour, 0 to 23", True, 0, 23),
        number("ghi_wm2", "Mean global irradiance; a day's hours add up to its ghi_mj", 0),
        number("dhi_wm2", "Mean diffuse irradiance; they add up to its dhi_mj", 0),
        number("dni_wm2", "Mean direct normal irradiance", 0),
        text("origin", "Where ghi_wm2 comes from", True, ORIGINS),
        Field("qc_flags", "VARCHAR[]", "The tests that the hour's samples failed, of any component"),
        text("dhi_method", "Where dhi_wm2 comes from; `derived` is from the other two", allowed=HOURLY_METHODS),
        text("dni_method", "Likewise dni_wm2", allowed=HOURLY_METHODS),
        number("utc_offset", "Hours by which the clock of `hour` is ahead of UTC"),
    ), ordered=(("dhi_wm2", "ghi_wm2"),)),
    Table("checks", "check that fired on a day", (), (
        STATION, DATE,
        text("flag", "The name in qc_flags", required=True),
        text("variable", "What it judged: ghi, dhi, or a companion such as tmax or rh_min", required=True),
        text("verdict", "What this check alone would do", True, VERDICTS[1:]),
        number("value", "The value judged, in MJ/m², °C, hours, mm or per cent"),
        number("low", "The least that the check allows or expects"),
        number("high", "The most"),
    )),
    Table("monthly", "station, year and month", ("station_id", "year", "month"), (
        STATION, YEAR, MONTH,
        energy("ghi_mj", "Mean of the days that have a value"),
        number("ghi_kwh", "The same, in kWh/m²"),
        energy("h0_mj", "Mean extraterrestrial radiation of those days"), KT,
        energy("dhi_mj", "Mean diffuse radiation; Page's under the classic method"),
        PAGE, LIU_JORDAN,
        whole("days_observed", "Days whose value is a reading, adjusted or not, or set by a correction"),
        whole("days_filled", "Days estimated"),
        whole("days_missing", "Days of the month with no value"),
        number("filled_fraction", "The share of the mean's days that were estimated", 0, 1),
        number("ghi_low_mj", "Lower end of the 90% interval of the whole month's mean", 0),
        number("ghi_high_mj", "Upper end of that interval", 0),
        *OVERALL,
        energy("ghi_complete_mj", "Mean of the observed days; NULL if over 10 days are not, or 5 in a row"),
    ), ordered=MEANS_ORDERED),
    Table("annual", "station and year", ("station_id", "year"), (
        STATION, YEAR,
        energy("ghi_mj", "Mean of the days that have a value"),
        number("ghi_kwh", "The same, in kWh/m²"),
        number("ghi_low_mj", "Lower end of the 90% interval of the whole year's mean", 0),
        number("ghi_high_mj", "Upper end of that interval", 0),
        whole("days_observed", "Days whose value is a reading, adjusted or not, or set by a correction"),
        whole("days_filled", "Days estimated"),
        whole("days_missing", "Days of the year with no value, those before and after the record included"),
        *OVERALL,
    ), ordered=MEANS_ORDERED),
    Table("normals", "station with daily values and month, and one for its year", (), (
        STATION,
        Field("month", "INTEGER", "1 to 12; NULL for the year", False, 1, 12),
        whole("first_year", "The first year of the common period; NULL if the network covers none"),
        whole("last_year", "Its last"),
        number("ghi_mj", "Mean daily global radiation over the period; NULL if there is a reason", 0),
        number("ghi_kwh", "The same, in kWh/m²"),
        number("ghi_low_mj", "Lower end of its 90% interval, with any doubt about the sensor's level", 0),
        number("ghi_high_mj", "Upper end of that interval", 0),
        whole("years_observed", "Years of the period with a ghi_complete_mj in monthly; for the year, the fewest"),
        whole("years", "Those, and the years estimated from neighbours or the satellite. A normal needs 80%"),
        text("method", "`observed`, or what brought a short record to the period", allowed=NORMAL_METHODS),
        text("reason", "Why no normal is given"),
    ), ordered=(("ghi_low_mj", "ghi_mj"), ("ghi_mj", "ghi_high_mj"))),
    Table("trends", "station with daily rows, as read and as mended", ("station_id", "series"), (
        STATION,
        text("series", "The accepted readings before any scaling, or after it", True, TREND_SERIES),
        whole("first_year", "The first year that counts"),
        whole("last_year", "The last"),
        whole("years", "Years with 15 accepted readings in each of eight months"),
        number("percent_per_decade", "The linear trend of global radiation, over its mean; NULL if there is a reason"),
        number("low_percent", "Lower end of its 90% interval, in per cent a decade"),
        number("high_percent", "Upper end of that interval"),
        text("reason", "Why no trend is given"),
    ), ordered=(("low_percent", "percent_per_decade"), ("percent_per_decade", "high_percent"))),
    Table("climatology", "station, dataset and month", ("station_id", "dataset", "month"), (
        STATION, DATASET, MONTH,
        number("ghi_mj", "Mean global radiation", 0),
        number("ghi_kwh", "The same, in kWh/m²"),
        H0, number("kt", KT.description, 0),
        number("dhi_mj", "Mean diffuse radiation: the dataset's own, or else Page's", 0),
        number("diffuse_fraction", "dhi_mj over ghi_mj", 0),
        PAGE, LIU_JORDAN,
        whole("days", "Daily values behind the row; NULL from monthly means, as are the columns below"),
        whole("days_filled", "How many of them were estimated"),
        number("std_mj", "Population standard deviation of the days", 0),
        number("cv_percent", "Coefficient of variation"),
        number("skewness", "Moment skewness"),
        number("kurtosis", "Excess kurtosis: 0 for a normal distribution"),
        number("successive_difference_percent", "Mean change from one day to the next, over the mean"),
        number("min_mj", "Lowest day"),
        number("whisker_low_mj", "Lowest day within 1.5 interquartile ranges of the box"),
        number("q1_mj", "Lower quartile"),
        number("median_mj", "Median"),
        number("q3_mj", "Upper quartile"),
        number("whisker_high_mj", "Highest day within 1.5 interquartile ranges of the box"),
        number("max_mj", "Highest day"),
        whole("mild_outliers", "Days 1.5 to 3 interquartile ranges from the box"),
        whole("extreme_outliers", "Days further out"),
    ), ordered=(("q1_mj", "median_mj"), ("median_mj", "q3_mj"))),
    Table("reference_hourly", "interval of a satellite or typical-year file", (), (
        STATION, DATASET, FILE, LINE, REFERENCE_YEAR, MONTH, DAY,
        Field("hour", "DOUBLE", "Start of the interval, in hours after midnight at utc_offset", True, 0, 24),
        whole("minutes", "Length of the interval"),
        number("sun_minutes", "Minutes into it at which to place the sun: its middle, or the instant sampled"),
        number("utc_offset", "Hours by which that clock is ahead of UTC", -12, 14),
        number("ghi_wm2", "Mean global irradiance"),
        number("dni_wm2", "Mean direct normal irradiance"),
        number("dhi_wm2", "Mean diffuse irradiance"),
        number("temperature_c", "Air temperature"),
        number("wind_ms", "Wind speed"),
    )),
    Table("reference_daily", "day of such a file; hourly files count whole days only", (), (
        STATION, DATASET, FILE, LINE, REFERENCE_YEAR, MONTH, DAY,
        number("ghi_mj", "Global radiation", 0),
        number("dni_mj", "Direct normal radiation", 0),
        number("dhi_mj", "Diffuse radiation", 0),
        number("tmax_c", "Highest air temperature"),
        number("tmin_c", "Lowest air temperature"),
        number("precip_mm", "Precipitation"),
    )),
    Table("reference_monthly", "month of such a file", (), (
        STATION, DATASET, FILE, REFERENCE_YEAR, MONTH,
        number("ghi_mj", "Mean daily global radiation", 0),
        number("dhi_mj", "Mean daily diffuse radiation", 0),
        number("temperature_c", "Mean air temperature"),
        whole("days", "Days behind the mean; NULL where the file gives the month itself"),
    )),
    Table("mass_curves", "station and month", ("station_id", "year", "month"), (
        STATION, YEAR, MONTH,
        whole("cumulative_days", "Days so far with a reading that was not rejected"),
        number("cumulative_mj", "Their total, before any adjustment: the single mass curve", 0),
        number("slope_mj", "Mean slope of this stretch of the single curve, MJ/m² a day"),
        flag("slope_change", "Whether a new stretch of the single curve starts here"),
        text("reference", "What the double curve compares with: neighbours, satellite or temperature"),
        number("cumulative_own_mj", "The station's total over days that the reference also has", 0),
        number("cumulative_reference_mj", "The reference's total over the same days", 0),
        number("double_slope", "Mean slope of this stretch of the double curve"),
        flag("double_slope_change", "Whether a new stretch of the double curve starts here"),
    )),
    Table("breaks", "faulty period", ("station_id", "start_date"), (
        STATION,
        Field("start_date", "DATE", "Its first day", True),
        Field("end_date", "DATE", "Its last day", True),
        text("kind", "What the sensor did: `drift` is fading, `soiling` is dust until rain or cleaning, `seasonal` "
             "is an obstacle's shade or a tilt, and `offset` lasts the whole record. `shade` is no fault: it is the "
             "site's own yearly loss, has no factor, and may overlap other rows", True, BREAK_KINDS),
        number("factor", "Readings over the truth, on average", 0),
        text("evidence", "What shows it", required=True),
        flag("adjusted", "Whether the readings were scaled"),
        number("factor_low", "Lower end of the factor's 90% interval; NULL under the classic method", 0),
        number("factor_high", "Upper end of that interval", 0),
        text("remedy", "For a period left suspect, what would settle it"),
    )),
    Table("sensor_levels", "station and month with readings, under the adaptive method",
          ("station_id", "year", "month"), (
        STATION, YEAR, MONTH,
        number("factor", "The sensor's estimated readings over the truth, whether or not they were scaled", 0),
        number("factor_low", "Lower end of its 90% interval", 0),
        number("factor_high", "Upper end of that interval", 0),
        number("observed_ratio", "The month's own readings over their reference series, before any smoothing", 0),
        text("status", "What became of most of the month's readings", True, ("sound", "suspect", "adjusted")),
    ), ordered=(("factor_low", "factor"), ("factor", "factor_high"))),
    Table("sensor_events", "sensor change, cleaning, move, obstacle or trusted period that the office listed", (), (
        STATION,
        Field("date", "DATE", "Its day, or the first day of an obstacle or a trusted period", True),
        Field("end_date", "DATE", "The last day of an obstacle or a trusted period"),
        text("event", "What it is", True, ("sensor_change", "cleaning", "trusted", "obstacle", "move")),
        text("note", "The office's own words"),
    )),
    Table("corrections", "row of corrections.csv", (), (
        STATION,
        Field("start_date", "DATE", "Its first day", True),
        Field("end_date", "DATE", "Its last day", True),
        text("action", "What it does", True, ("accept", "reject", "set", "scale", "shift")),
        number("value", "What is set, in `unit`; the factor for scale; days for shift"),
        text("reason", "Why", required=True),
        whole("line", "Its line in the file"),
        whole("days", "Days that it decided"),
        text("source_file", "That file's name"),
        text("instrument", "Whose readings it is about, if it says", allowed=INSTRUMENTS),
        text("variable", "What it corrects: ghi, dhi, or a companion such as tmax or rh_min"),
        text("unit", "The unit of what is set; NULL for that of daily"),
        number("set_to", "What is set, in the unit of daily: the mean over the days that it decided"),
        number("original", "The mean reading that it was made for, if it says"),
    )),
    Table("fill_skill", "station and fill method", ("station_id", "fill_method"), (
        STATION,
        text("fill_method", "The name used in daily", required=True),
        whole("days", "Readings that the method was tested on, out of sample"),
        number("rmse_mj", "Root mean square error", 0),
        number("bias_mj", "Mean of estimate minus reading"),
        number("coverage", "The share of readings inside the 90% interval; NULL for a method that filled no day", 0, 1),
    )),
    Table("fitted_models", "station with closed years and stage, under the adaptive method", ("station_id", "stage"), (
        STATION,
        text("stage", "What the models are for", True, ("check", "fill", "diffuse")),
        text("parameters", "What the closed years taught, as JSON whose layout may change with any version", True),
    )),
    Table("horizon", "station and point of its skyline", ("station_id", "azimuth"), (
        STATION,
        Field("azimuth", "DOUBLE", "Degrees; 180 is south", True, 0, 360),
        Field("elevation", "DOUBLE", "Degrees above the level", True, -10, 90),
        text("origin", "From the configuration, or else from a logger's hours", True, ("declared", "estimated")),
    )),
    Table("clear_sky", "station, model and day of the year", ("station_id", "model", "day_of_year"), (
        STATION,
        text("model", "The clear-sky model", required=True),
        Field("day_of_year", "INTEGER", "1 to 365", True, 1, 365),
        energy("ghi_mj", "Global radiation under a clear sky"),
        number("dni_mj", "Direct normal radiation", 0),
        number("dhi_mj", "Diffuse radiation", 0),
    )),
    Table("clear_sky_fit", "station, dataset, clear-sky model and variable",
          ("station_id", "dataset", "model", "variable"), (
        STATION, DATASET,
        text("model", "The clear-sky model", required=True),
        text("variable", "What is compared", True, ("ghi", "dni")),
        whole("days", "Days compared, cloudy ones included"),
        number("model_mj", "The model's mean"),
        number("site_mj", "The dataset's mean"),
        number("bias_percent", "How far the model is above it"),
        number("mean_error_percent", "Mean absolute daily difference, over the dataset's mean"),
        number("slope", "Of the trend line: dataset = slope × model + intercept_mj"),
        number("intercept_mj", "Of that line"),
        number("factor", "The site's correction factor: site_mj over model_mj"),
    )),
    Table("resource", "station with daily values", ("station_id",), (
        STATION,
        whole("years", "Years with 20 days in every month, and at most a quarter filled"),
        number("p50_kwh", "Annual radiation that half of years exceed, kWh/m²; NULL under five, own or estimated"),
        number("p90_kwh", "That nine years in ten exceed, allowing for level_low"),
        whole("worst_month", "The calendar month with the lowest mean; NULL unless all twelve have values"),
        number("worst_month_kwh", "That mean, kWh/m² a day"),
        whole("dull_spell_days", "The longest run of days under half of their month's mean"),
        Field("dull_spell_start", "DATE", "Its first day"),
        ADJUSTED, SUSPECT,
        number("level_low", "Lower end of the 90% interval of the true long-term mean over the record's; "
               "NULL with no sensor_levels", 0),
        number("level_high", "Upper end of that interval", 0),
        text("basis", "What P50 and P90 rest on: the normal, unless the record has as many years of its own",
             allowed=("record", "normal")),
    )),
    Table("plane_of_array", "PV system, dataset, sky model and month",
          ("station_id", "system", "dataset", "model", "month"), (
        STATION, SYSTEM, DATASET,
        text("model", "The sky model, named as in pvlib", required=True), MONTH,
        number("poa_kwh", "Radiation on the plane, kWh/m² a day", 0),
    )),
    Table("pv_yield", "PV system, dataset, yield model and month",
          ("station_id", "system", "dataset", "model", "month"), (
        STATION, SYSTEM, DATASET,
        text("model", "The yield model", required=True), MONTH,
        number("kwh_per_kwp", "Energy a day for each kW of rated power", 0),
        number("module_temperature_c", "Mean module temperature, weighted by irradiance"),
        number("efficiency_percent", "Real efficiency: energy out over radiation in"),
        number("panel_kwh", "Energy a day from one panel"),
        text("temperature_source", "Where air temperature came from; `assumed` is 25 °C", True,
             ("measured", "configured", "other dataset", "assumed")),
    )),
    Table("pv_summary", "PV system and dataset that covers every month", ("station_id", "system", "dataset"), (
        STATION, SYSTEM, DATASET,
        number("tilt", "The system's own tilt"),
        number("azimuth", "And azimuth; 180 is south"),
        number("poa_kwh", "Radiation on its plane, kWh/m² a year"),
        number("kwh_per_kwp", "Its yield a year, by the pvwatts model"),
        number("p50_kwh_per_kwp", "The yield that half of years exceed, on the basis given in resource"),
        number("p90_kwh_per_kwp", "That nine in ten exceed, allowing for the doubt about the sensor's level"),
        whole("worst_month", "The month with the lowest yield"),
        number("array_kwp", "The rated power that meets daily_load_kwh in that month"),
        number("best_tilt", "The tilt that gathers most radiation"),
        number("best_azimuth", "Its azimuth"),
        number("best_poa_kwh", "What it gathers, kWh/m² a year"),
        number("tilt_90_from", "The least tilt that keeps 90% of that, at the best azimuth"),
        number("tilt_90_to", "The greatest"),
        number("azimuth_90_from", "Where the azimuths that keep 90% start, clockwise, at the best tilt"),
        number("azimuth_90_to", "Where they end"),
        number("two_seasons_gain_percent", "Gain over the best fixed plane from changing the tilt twice a year"),
        number("four_seasons_gain_percent", "Four times"),
        number("monthly_tilt_gain_percent", "Every month"),
        number("one_axis_gain_percent", "From a tracker on a level north-south axis"),
        number("two_axis_gain_percent", "From a two-axis tracker"),
        number("land_capacity_mw", "Rated power of the modules on land_km2"),
        number("peak_share_percent", "That, over peak_load_mw"),
        ADJUSTED, SUSPECT,
        number("kwh_per_kwp_low", "kwh_per_kwp × level_low of resource; like the two above, NULL for other datasets"),
        number("kwh_per_kwp_high", "kwh_per_kwp × level_high"),
    )),
    Table("orientations", "PV system, dataset, tilt and azimuth",
          ("station_id", "system", "dataset", "tilt", "azimuth"), (
        STATION, SYSTEM, DATASET,
        number("tilt", "Degrees from level"),
        number("azimuth", "Degrees clockwise from north"),
        number("poa_kwh", "Radiation on such a plane, kWh/m² a year", 0),
    )),
    Table("module_curves", "point of a PV system's I-V curve in a month", (), (
        STATION, SYSTEM, DATASET, MONTH,
        number("irradiance_wm2", "The month's daily radiation on the plane × π/24: about its noon value", 0),
        number("voltage_v", "Of the array, as wired", 0),
        number("current_a", "Likewise", 0),
        number("power_w", "Their product", 0),
        flag("is_maximum", "Whether this is the maximum power point"),
    )),
    Table("files", "input file, or kept version of one", (), (
        text("source_file", FILE.description, required=True),
        text("sha256", "The hash of its content, and its name in the archive"),
        text("format", "What it was read as"),
        text("status", "`kept` is an earlier version that is still in use; `waiting` is still being written", True,
             ("read", "refused", "kept", "waiting")),
    )),
    Table("file_columns", "column of an input file", (), (
        text("source_file", FILE.description, required=True),
        text("source_sheet", "Its sheet, in a workbook"),
        whole("position", "The column's place, counted from 1"),
        text("heading", "Its heading in the file"),
        text("read_as", "The variable, date part or `flag` that it was read as; NULL if it was not read"),
        text("unit", "The unit that it was read in, after any scale"),
        text("reason", "What settled that, or why it was not read"),
    )),
    Table("problems", "thing refused or doubted", (), (
        FILE, LINE,
        text("severity", "An error left something unread", True, ("error", "warning", "info")),
        text("message", "The cause and the remedy", required=True),
        text("station_id", "The station, where one is concerned"),
    )),
)
# fmt: on

TABLES = {table.name: table for table in _TABLES}
