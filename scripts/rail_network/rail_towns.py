"""Towns on Class I lines that are stations under their own names, besides the areas' towns."""

from scripts.rail_network.geometry import Point
from scripts.rail_network.towns import Town


def labels(text: str) -> list[str]:
    """Read "Helena, Missoula MT; Sandpoint ID" as "Helena, MT", "Missoula, MT", "Sandpoint, ID"."""
    found = []
    for group in text.split(";"):
        names, state = group.rsplit(maxsplit=1)
        found += [f"{' '.join(name.split())}, {state}" for name in names.split(",")]
    return found


# Railway places too small for the gazetteer. Their coordinates are ours, and good to a mile or two.
JUNCTIONS = [
    Town("MT", "Huntley", Point(45.9, -108.3), 0, "US"),
    Town("MT", "Garrison", Point(46.52, -112.81), 0, "US"),
    Town("TX", "Spofford", Point(29.17, -100.41), 0, "US"),
    Town("ID", "Minidoka", Point(42.75, -113.49), 0, "US"),
    Town("ID", "Eastport", Point(49.0, -116.18), 0, "US"),
    Town("MT", "Sweetgrass", Point(49.0, -111.96), 0, "US"),
    Town("ND", "Portal", Point(49.0, -102.55), 0, "US"),
    Town("MN", "Noyes", Point(49.0, -97.21), 0, "US"),
    Town("CA", "Cadiz", Point(34.52, -115.51), 0, "US"),
    Town("WY", "Donkey Creek", Point(44.28, -105.29), 0, "US"),
    Town("WY", "Bill", Point(43.23, -105.26), 0, "US"),
]

PORTS = labels("""
    Long Beach, Richmond, Stockton, San Francisco CA; Tacoma, Everett, Longview, Vancouver WA;
    Prince Rupert BC; Thunder Bay, Hamilton ON; Quebec QC; Saint John NB; Baltimore MD;
    Newport News VA; Brunswick GA; Gulfport MS; Galveston, Port Arthur, Freeport TX; Superior WI;
    New York NY; Wilmington DE; Lazaro Cardenas MIC; Veracruz VER; Tampico TAM
""")
BORDER_CROSSINGS = labels("""
    Blaine WA; Eastport ID; Sweetgrass MT; Portal ND; Noyes, International Falls MN; Port Huron MI;
    Windsor, Sarnia ON; Rouses Point NY; Laredo, Brownsville TX; Nogales AZ; Calexico CA
""")
POWDER_RIVER = labels("""
    Gillette, Donkey Creek, Bill, Douglas, Guernsey, Sheridan WY; Alliance, Crawford NE
""")
YARDS_AND_GATEWAYS = labels("""
    Barstow, Needles, San Bernardino, Bakersfield, Roseville, San Jose CA; Winslow, Yuma AZ;
    Belen, Clovis, Gallup, Tucumcari NM; Fort Worth, Temple, Texarkana, Dalhart, Sweetwater TX;
    Cheyenne, Rawlins, Green River, Laramie WY; Ogden UT; Pocatello, Sandpoint ID; Elko NV;
    Klamath Falls, Hermiston OR; Havre, Shelby, Whitefish, Glendive, Laurel MT; Williston ND;
    Grand Junction, La Junta, Colorado Springs CO; Galesburg, Joliet, Decatur, East Saint Louis IL;
    Kansas City KS; Council Bluffs, Fort Madison IA; Saint Paul, Willmar MN; Pine Bluff AR;
    Meridian MS; Waycross GA; Hamlet, Rocky Mount NC; Cumberland MD; Altoona, Allentown PA;
    Bellevue, Willard OH; Gary IN; Binghamton NY; Worcester, Springfield MA; Calgary AB; Regina SK;
    Kamloops, Prince George BC; Ottawa ON; Saltillo COA; San Luis Potosi SLP; Mexico City CMX
""")
# The source draws a line without junctions as one straight edge. These towns bend the longest
# edges back toward the track, and some are where a bridge meets one.
ON_LONG_EDGES = labels("""
    Santa Barbara, San Luis Obispo, Salinas, Chico, Indio CA; Kingman, Wickenburg AZ;
    Yakima, Ellensburg WA; Bend OR; Minidoka, Shoshone, Mountain Home ID; Dillon, Glasgow, Libby MT;
    Las Vegas, Deming, Alamogordo, Socorro NM; Del Rio, Sanderson, Spofford, Coleman, Monahans TX;
    Thermopolis WY; Dodge City, Hays KS; Mobridge SD; Hettinger, Dickinson ND; Erie PA;
    Kingston, Belleville, Cornwall, Sioux Lookout, Kenora, Dryden, Parry Sound ON;
    Smithers, Williams Lake, Lillooet BC; Sebring, Okeechobee, West Palm Beach, Arcadia FL;
    Cobourg, Brockville, Sudbury ON; South Bend, Elkhart, Kendallville IN; Monett MO; Cadiz CA;
    Tyrone, Lewistown, Lock Haven PA; Fort Valley GA; Nampa ID; Rothesay NB; Georgetown, Nicholasville KY;
    Thomasville GA; Prescott ON
""")

RAIL_TOWNS = [*PORTS, *BORDER_CROSSINGS, *POWDER_RIVER, *YARDS_AND_GATEWAYS, *ON_LONG_EDGES]
