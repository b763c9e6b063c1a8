"""Translates Chinese, Japanese and Korean headings, whose words have no spaces between them."""

import re

_TERMS = {
    "timestamp": "年月日時 日時 日期时间 观测时间 일시",
    "date": "年月日 日付 日期 날짜 일자",
    "time": "時刻 时间 时刻 時分 시각",
    "year": "年 年份 년 연도",
    "month": "月 月份 월",
    "day": "日 일",
    "hour": "時 时 小时 시",
    "latitude": "緯度 纬度 위도",
    "longitude": "経度 经度 경도",
    "station name": "地点名 站名 지점명",
    "global": "全天日射 日射 总辐射 總輻射 太阳辐射 总辐照 일사",
    "diffuse": "散乱日射 散射 산란",
    "direct": "直達日射 直接辐射 直射 직달",
    "normal": "法線面 法向 법선면",
    "horizontal": "水平 수평",
    "tilted": "傾斜 斜面 倾斜 경사",
    "reflected": "反射 반사",
    "net": "净辐射 净全辐射 放射収支",
    "longwave": "长波 長波 赤外",
    "uv": "紫外 자외선",
    "extraterrestrial": "大気外 天文辐射",
    "sunshine": "日照時間 日照时数 日照时间 일조시간 일조",
    "air temperature": "気温 气温 氣溫 기온",
    "wind speed": "風速 风速 풍속",
    "humidity": "湿度 습도",
    "rain": "降水 강수",
    "max": "最高 最大 极大 최고 최대 최다",
    "minimum": "最低 最小 최저 최소",
    "flag": "品質情報 均質番号 現象なし情報 质量控制 플래그",
}
_ENGLISH = {term: english for english, terms in _TERMS.items() for term in terms.split()}
# A single character is part of many other words, so it counts only where it stands alone.
_TERM = re.compile(
    "|".join(
        term if len(term) > 1 else rf"(?<!\w){term}(?!\w)"
        for term in sorted(_ENGLISH, key=len, reverse=True)
    )
)
"""Matches the longest known term, such as "全天日射" in "全天日射量(MJ/㎡)"."""


def in_english(heading: str) -> str:
    """Return the heading with each known term as an English word; the rest stays as it is."""
    if heading.isascii():
        return heading
    return _TERM.sub(lambda term: f" {_ENGLISH[term[0]]} ", heading)
