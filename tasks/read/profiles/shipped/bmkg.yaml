# BMKG's Gunn-Bellani form. A day's distillate is its second reading less the first reading of the day before.
# The form's own totals are those readings times a constant, so they are not read: the station's calibration is used.
name: bmkg_gunn_bellani
headings: [Tahun, Bulan, Tanggal, Pembacaan I, Pembacaan II]
missing: [9999]
columns:
  station: No Sta|Nosta
  year: Tahun
  month: Bulan
  day: Tanggal
  distillate: {name: Pembacaan II, unit: ml, running_total: true}
  reset: {name: Pembacaan I, unit: ml}
