# What the words of a heading or a legend mean. Case and accents do not count. A compound is split into these
# words (Globalstrahlung, SolarRad), and a word of five letters or more may take an ending (globale, maxima).
words:
  # The variables
  radiation: >-
    radiation radia rad irad irrad irradia irradiance irradiation solar solaire sol srad solrad slr swrad shortwave short sw swd
    swin swdn swdown rsds ssrd ssr ghi gsr rayonnement ray strahlung strahl straling stralning stråling sateily
    radiacion radiacao radiazione radiasi radyasyon radiace radiacja irraggiamento irradiancia promieniowanie zareni
    ziarenie sugarzas sevanje zracenje kiirgus spinduliuote mionzi xa pyranometer piranometro pyrano pyr exposure
    радиация радиации радіація излучение ακτινοβολια 日射 辐射 輻射 辐照 일사 إشعاع تابش קרינה รังสี विकिरण
  global: >-
    global glob glo glb glbl ghi gsr globaal globalis globalne globalni calkowite kokonais kuresel hemisp hemispheric
    суммарная сумарна ολικη 全天 总辐射 전천
  horizontal: horizontal horiz horz hor ghi orizzontale 水平 수평
  irradiance: irradiance irradiancia ghi sw swd swin swdn swdown rsds flux
  radiation_code: rs rg gr sr q qg kin kdown gs gh
  insolation: insolation insol ins insolacion insolacao insolazione инсоляция
  sunshine: >-
    sunshine sun sunh sunhours ssh ssd sund sonnenschein sonne zonneschijn zon ensoleillement heliofania heliophany
    eliofania soleggiamento brillo brilho solskin solsken solskinn soltimer auringonpaiste paiste uslonecznienie svit
    napfeny napsutes penyinaran guneslenme nang сияние сияния ηλιοφανεια 日照 일조 سطوع
  temperature: >-
    temperature temperatur temperatuur temp tmp tem t ta tt tc tair tamb airtc lampotila teplota homerseklet sicaklik
    suhu joto nhiet tx tn температура темп θερμοκρασια 気温 气温 氣溫 温度 溫度 기온 온도 حرارة دما อุณหภูมิ तापमान
  precipitation: >-
    precipitation precipita precipitacion precipitacao precipitazione precip prec prcp pcp ppt rr niederschlag neerslag
    nederbord nedbor nedbør sade sademaara opad opady srazky uhrn csapadek yagis padavine осадки осадков опади 降水 강수
  rain: rain rainfall pluie lluvia chuva pioggia regen regn hujan mvua mua βροχη βροχοπτωση 雨量 降雨 강우 أمطار بارش ฝน
  precipitation_code: p pp pr
  day_length: daylength dayl daylight photoperiod tageslange 可照 가조

  # What qualifies them
  high: max maxi maxim maximum maks maksimum massima mx tx hi high highest peak hochst ylin макс максимальная μεγιστη 最高 最大 최고 최대 최다 عظمى
  low: min mini minim minimum mn tn lo low lowest tiefst alin мин минимальная ελαχιστη 最低 最小 최저 최소 صغرى
  amount: >-
    sum summe suma soma somma somme total tot totaal amount amt energy energie energia cumul acumulada accumulated
    jumlah toplam integral hohe hauteur сумма 合計 合计 积算 積算 累计 합계 量 량
  secondary: backup spare redundant shadowband mfrsr
  inward: in
  outward: out
  filled: f filled gapfilled
  neutral: >-
    daily day d hourly mean avg ave average observed obs measured value values air of the at on per a de del du des
    la le l el da do di der im am and surface incoming incident down downward downwelling dn outside outdoor ambient
    screen shelter dry bulb bright duration hours gauge corrected broadband density plane level sensor wave ir
    journalier journaliere quotidien quotidienne moyen moyenne duree sous abri diaria diario media medio aire ar
    abrigo efectiva effective horas duracion pluviometrica pluviometro exterior externa giornaliera giornaliero aria
    tages tag mittel luft dauer etmaal gemiddelde lucht duur dygn dogn ilman vuorokauden powietrza dobowa vzduchu
    denni slunecni sloneczne napi gunluk hava gunes suresi harian udara rata matahari lama lamanya curah jua buc
    воздуха солнечная солнечного суточная средняя продолжительность количество ηλιακη 日 平均 時間 时数 時數 太阳 太陽
    总 일 평균 시간 태양 الشمسي

  # What makes a column something else
  not_global: >-
    net netto neta nette nett netrad rn rnet bal balance bilan bilanz saldo direct directa direta diretta direkt dir
    beam dni bni bhi normal diffus diffuse difus difusa difu dif diff dhi himmel rozproszone haja reflected reflect refl
    reflex reflejada refletida reflechi riflessa albedo up upward upwelling outgoing par ppfd photosynth photosynthetic
    photosynthetically fotosint quantum photon uv uva uvb uvi ultraviolet longwave long lw lwin lwd infrared infra
    thermal terrestrial atmospheric gegenstrahlung langwellig larga clear clearsky clr cs despejado clair
    cloudless toa top extraterrestrial extraterrestre extra ext etr ra rso pot potential potencial theoretical teorica
    theorique possible illumination illuminance ilmn lux luminous absorbed angle zenith azimuth
    прямая рассеянная отраженная баланс 直達 直达 直接 散乱 散射 反射 净 淨 正味 紫外 光合 长波 직달 산란 반사 순복사 자외
  tilted: >-
    tilt tilted inclined incline inclinada inclinado inclinata slope geneigt poa gti gii array module panel tracker
    tracking vertical facade lat наклонная 傾斜 倾斜 경사
  not_air: >-
    soil grass ground earth concrete road water sea skin canopy leaf dew dewpoint wet wetbulb globe sonic chill heat
    apparent feels indoor inside internal logger cpu panel module mod body case cell sol suelo solo suolo terreno boden
    erdboden bodem gras herbe cesped relva intemperie rocio orvalho rosee taupunkt humedo interior tanah toprak surface
    почвы росы 地温 地面 地中 露点 지면 지중 초상 이슬
  estimated: >-
    estimate estimated est estimada estime modelled modeled model modelo simulated sim calculated calc calculada
    computed derived satellite sat interpolated reanalysis era geschatzt berechnet forecast predicted расчетная 推定 추정
  other: >-
    wind humidity hum rh pressure vapour vapor evaporation evap et eto etp snow neige nieve schnee battery batt voltage
    volt mv rate intensity intensidad index std stdev sd sigma deviation dev variance error uncertainty anomaly ratio
    relative relativa rel percent pct fraction probability count number days samples range amplitude monthly annual
    yearly weekly tomorrow yesterday previous normals climatology storm rise set sunrise sunset mol umol kcal tenths
    時刻 시각 起時 계속 내일 率 풍속 風速 风速 湿度 습도 雪 적설
  quality: >-
    q qc qa qf qn qual quality qualite qualitat qualitet kvalitet calidad qualidade qualita priznak laatu flag flg fl status code
    ind valid validity validation 品質 质量 품질 플래그

  # Dates and clocks
  date: date datum fecha data dato datetime timestamp tarehe tarih tanggal ngay pvm дата ημερομηνια 日期 日付 年月日 일시 날짜 تاريخ
  year: year yr yyyy yy annee an ano anno jahr jaar ar aar vuosi rok ev yil tahun nam mwaka год рік ετος 年 년 연도
  month: month mon mo mm mois mes mese monat maand manad maned kuukausi kk miesiac mesic honap ay bulan thang mwezi месяц μηνας 月 월
  day: day dy dd jour dia giorno tag dag paiva pv dzien den nap gun tanggal tgl hari ngay siku день число ημερα 日 일
  day_of_year: doy yday jday julian dayofyear juliano
  time: time zeit uhrzeit heure hora ora tijd tid klo aika czas saat waktu hhmm время 時刻 时间 시각
  hour: hour hr hh stunde uur heure hora ora godzina jam час 時 时 시
  minute: minute minuto minuut mi min 分 분
  start: start begin beginning starting debut inicio inizio beginn anfang
  end: end ending fin fim fine ende

  # Rows
  station: station stations stn sta site estacion estacao stazione poste stasjon stacja stanice stasiun istasyon asema wmo станция 地点 站 지점
  identifier: id no nr num number code codigo cod indicativo kod номер 号 番号
  name: name nom nombre nome naam navn namn nazwa nama название 名 명
  latitude: lat latitude latitud latitudine breite lintang широта 緯度 纬度 위도
  longitude: lon long lng longitude longitud longitudine lange bujur долгота 経度 经度 경도
  period: period periode periodo interval intervalo duration count timestep resolution
  version: version revision rev

# Units in other languages. Their English spellings are known already.
units:
  h: jam std stunden uur uren ore timer timmar godz saat ч час 時間 小时 시간
  min: menit minuten minutos minuti мин 分
  mm: мм 毫米
  degC: °с
  MJ/m2: мдж/м2
  W/m2: вт/м2
  langley: kal/cm2 кал/см2

# Quality codes, where a file does not explain its own.
good_codes: pass v ok g good valid validated y yes true a approved c correct measured observed o
bad_codes: e est estimated i interpolated f filled m missing s suspect b bad x r rejected invalid false modelled

# Patterns that hint at a product, in a file's name or the lines above its table.
maybe_products: satellit satelit modell?ed interpolated simulated forecast grid\s(cell|point)
