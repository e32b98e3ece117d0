"""The usual names of the columns of edge and node tables."""

from glcip.io.tables.column_names import Roles

EDGE_ROLES = Roles(
    {
        "source": (
            "source from tail src",
            "sourceid fromid sourcenode fromnode fromnodeid node1 id1 endpoint1 sender influencer",
        ),
        "target": (
            "target to head dst",
            "targetid toid targetnode tonode tonodeid node2 id2 endpoint2 dest destination "
            "receiver recipient influenced",
        ),
        "weight": ("weight weights influence", "strength edgeweight", "value w"),
    },
    pair=("source", "target"),
)


NODE_ROLES = Roles(
    {
        "id": ("id nodeid", "node", "name nodename", "label person vertex", "index"),
        "threshold": ("threshold thresholds hurdle",),
        "cost": ("cost", "price unitcost"),
        "incentives": ("incentives menu incentivemenu", "incentive"),
        "costs": ("costs incentivecosts",),
        "included": ("costincluded",),
        "active": ("alreadyactive", "active", "adopted"),
        "payable": ("payable canpay canbepaid maybepaid",),
        "unpayable": ("unpayable",),
    }
)
# Values are opt-in, so `glcip convert` keeps them under a name that no user's table has.
CONVERTED_VALUE = "glcip_value"
