# Japan Meteorological Agency, downloads of past observations. Quality 8 is normal and 5 nearly so;
# 4 rests on too few samples, 2 is doubtful, 1 missing. The marks ) ] # say the same beside a value.
# A file has its time of download or its row of stations. Totals over several days (集計開始) are not read.
name: jma_daily
headings: [年月日|日, 合計全天日射量*|日照時間*|最高気温*|最低気温*|降水量の合計*]
says: '\A(?![\s\S]*集計開始)[\s\S]*(ダウンロードした時刻|^(\S+)( \2)+$)'
encodings: [cp932, euc_jp]
subheadings: true
stations_above: true
missing: [×, ///]
marks: {good: [")"], bad: ["]", "#"]}
columns:
  date: 年月日
  year: 年
  month: 月
  day: 日
  ghi: {name: 合計全天日射量(MJ/*), unit: MJ/m2, flag: {name: "{} 品質情報", good: [8, 5]}}
  sunshine: {name: 日照時間(時間), unit: h, flag: {name: "{} 品質情報", good: [8, 5]}}
  tmax: {name: 最高気温(*), unit: degC, flag: {name: "{} 品質情報", good: [8, 5]}}
  tmin: {name: 最低気温(*), unit: degC, flag: {name: "{} 品質情報", good: [8, 5]}}
  precip: {name: 降水量の合計(mm), unit: mm, flag: {name: "{} 品質情報", good: [8, 5]}}
  rh: {name: 平均湿度(%), unit: "%", flag: {name: "{} 品質情報", good: [8, 5]}}
  rh_min: {name: 最小相対湿度(%), unit: "%", flag: {name: "{} 品質情報", good: [8, 5]}}
  cloud: {name: 平均雲量(10分比), unit: tenths, flag: {name: "{} 品質情報", good: [8, 5]}}
---
name: jma_hourly
headings: [年月日時|時, 年月日時|日, 日射量*|日照時間*|気温*|降水量*]
says: '\A(?![\s\S]*集計開始)[\s\S]*(ダウンロードした時刻|^(\S+)( \2)+$)'
encodings: [cp932, euc_jp]
subheadings: true
stations_above: true
sub_daily: true
interval_minutes: 60
interval_label: end
utc_offset: 9
missing: [×, ///]
marks: {good: [")"], bad: ["]", "#"]}
columns:
  date: 年月日時
  year: 年
  month: 月
  day: 日
  hour: 時
  ghi: {name: 日射量(MJ/*), unit: MJ/m2, flag: {name: "{} 品質情報", good: [8, 5]}}
  sunshine: {name: 日照時間(時間), unit: h, flag: {name: "{} 品質情報", good: [8, 5]}}
  temperature: {name: 気温(*), unit: degC, flag: {name: "{} 品質情報", good: [8, 5]}}
  precip: {name: 降水量(mm), unit: mm, flag: {name: "{} 品質情報", good: [8, 5]}}
  rh: {name: 相対湿度(%), unit: "%", flag: {name: "{} 品質情報", good: [8, 5]}}
