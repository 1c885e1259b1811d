"""Lines that the source lacks, mostly because regional railroads own them.

Each follows a real line from town to town. The courses are from general knowledge and not from a
survey, and their miles are estimates.
"""

from dataclasses import dataclass

from scripts.rail_network.rail_towns import labels


@dataclass(frozen=True)
class Bridge:
    line: str
    reason: str
    course: str

    @property
    def towns(self) -> list[str]:
        return labels(self.course)


BRIDGES = [
    Bridge(
        "Montana Rail Link",
        "Billings to Missoula, and coal to the Pacific",
        "Huntley, Billings, Laurel, Columbus, Big Timber, Livingston, Bozeman, Three Forks, "
        "Townsend, Helena, Garrison, Missoula, Superior, Plains, Thompson Falls MT; Clark Fork, "
        "Sandpoint ID",
    ),
    Bridge(
        "Pan Am Railways",
        "Maine is otherwise reached through Canada",
        "Mattawamkeag, Old Town, Bangor, Pittsfield, Waterville, Lewiston, Portland, Biddeford "
        "ME; Dover NH; Haverhill, Lowell, Ayer, Worcester MA",
    ),
    Bridge(
        "Boston's line to Lowell",
        "Boston to Maine",
        "Lowell, Boston MA",
    ),
    Bridge(
        "Pan Am Southern",
        "Maine to the west",
        "Ayer, Gardner, Greenfield, North Adams MA; Mechanicville NY",
    ),
    Bridge(
        "St. Lawrence & Atlantic",
        "Portland to Montreal",
        "Lewiston, South Paris ME; Berlin NH; Island Pond VT; Sherbrooke QC",
    ),
    Bridge(
        "New England Central",
        "Vermont has no track",
        "Springfield, Greenfield MA; Brattleboro, White River Junction, Montpelier, Burlington, "
        "Saint Albans VT; Saint-Jean-sur-Richelieu QC",
    ),
    Bridge(
        "Vermont Railway",
        "Burlington to the south",
        "Burlington, Middlebury, Rutland VT; Whitehall NY",
    ),
    Bridge(
        "The New Haven and Hartford lines",
        "Connecticut has no track",
        "Springfield MA; Hartford, New Haven, Stamford CT; The Bronx NY",
    ),
    Bridge(
        "Providence & Worcester",
        "Rhode Island has no track",
        "Worcester MA; Providence RI",
    ),
    Bridge(
        "Florida East Coast",
        "The main line to Miami",
        "Jacksonville, Saint Augustine, Daytona Beach, Titusville, Melbourne, Fort Pierce, West "
        "Palm Beach, Fort Lauderdale, Miami FL",
    ),
    Bridge(
        "Seminole Gulf",
        "Fort Myers has no track",
        "Arcadia, Punta Gorda, Fort Myers FL",
    ),
    Bridge(
        "Rapid City, Pierre & Eastern",
        "Rapid City has no track",
        "Tracy MN; Brookings, Huron, Miller, Pierre, Philip, Wall, Rapid City, Hot Springs SD; "
        "Chadron, Crawford NE",
    ),
    Bridge(
        "Great Lakes Central",
        "Traverse City has no track",
        "Durand, Alma, Clare, Cadillac, Traverse City MI",
    ),
    Bridge(
        "Grand Elk",
        "Grand Rapids to the south",
        "Grand Rapids, Kalamazoo MI; Elkhart IN",
    ),
    Bridge(
        "Arkansas & Missouri",
        "Fayetteville has no track",
        "Monett MO; Rogers, Fayetteville, Van Buren, Fort Smith AR",
    ),
    Bridge(
        "Columbus & Greenville",
        "Greenville has no track",
        "Greenwood, Indianola, Greenville MS",
    ),
    Bridge(
        "Texas Pacifico",
        "San Angelo has no track",
        "Coleman, Ballinger, San Angelo TX",
    ),
    Bridge(
        "Texas & New Mexico",
        "Hobbs has no track",
        "Monahans, Kermit TX; Eunice, Hobbs NM",
    ),
    Bridge(
        "Rail Runner",
        "Santa Fe has no track",
        "Albuquerque, Bernalillo, Santa Fe NM",
    ),
    Bridge(
        "Eastern Idaho",
        "Twin Falls has no track",
        "Minidoka, Burley, Twin Falls ID",
    ),
    Bridge(
        "Stillwater Central",
        "Altus to the east",
        "Oklahoma City, Chickasha, Lawton, Altus OK",
    ),
    Bridge(
        "Nittany & Bald Eagle",
        "State College has no track",
        "Tyrone, State College, Lock Haven PA",
    ),
    Bridge(
        "Union Pacific and Ferromex",
        "The Eagle Pass crossing",
        "Spofford, Eagle Pass TX; Piedras Negras, Sabinas, Monclova, Saltillo COA",
    ),
    Bridge(
        "Saint John's harbour lines",
        "The source parts Maine from the Maritimes here",
        "Saint John, Rothesay NB",
    ),
    Bridge(
        "Boise Valley",
        "Boise has no track",
        "Nampa, Boise ID",
    ),
    Bridge(
        "Norfolk Southern, and Georgia & Florida",
        "Albany has no track",
        "Fort Valley, Americus, Albany, Camilla, Thomasville GA",
    ),
    Bridge(
        "Paducah & Louisville",
        "Paducah to the east",
        "Paducah, Princeton, Madisonville, Central City, Leitchfield, Elizabethtown, Louisville KY",
    ),
    Bridge(
        "Huron Central",
        "Northern Michigan to the east",
        "Sault Ste. Marie MI; Thessalon, Blind River, Espanola, Sudbury ON",
    ),
    Bridge(
        "Arizona & California",
        "Phoenix to Barstow",
        "Wickenburg, Salome, Parker AZ; Cadiz CA",
    ),
    Bridge(
        "Norfolk Southern through Lexington",
        "The source has the city on a branch only",
        "Georgetown, Lexington, Nicholasville KY",
    ),
]
