"""The same work done by GRASS's own modules and by Orfeo Toolbox, as BASH scripts."""

TASSCAP = "i.tasscap input={bands} output=peer_{date} sensor=landsat7_etm"

# One r.mapcalc makes three maps, which is faster than the public i.cva's several.
CVA = """
r.mapcalc <<END
eval(dx = peer_after.1 - peer_before.1, dy = peer_after.2 - peer_before.2)
peer_angle = atan(dx, dy)
peer_class = if(dx > 0 && dy >= 0, 1, if(dx <= 0 && dy > 0, 2, if(dx < 0 && dy <= 0, 3, 4)))
peer_magnitude = sqrt(dx * dx + dy * dy)
END
eval "$(r.univar -g peer_magnitude)"
r.mapcalc "peer_change = if(peer_magnitude > $mean + $stddev, peer_class, null())"
"""

EXPORT = """
for date in before after; do
    r.out.gdal -cmf input=$date output=$date.tif type=Float32 nodata=0 createopt=BIGTIFF=YES
done
"""

ORFEO = """
otbcli_MultivariateAlterationDetector -in1 before.tif -in2 after.tif -out mad.tif
otbcli_DimensionalityReduction -in mad.tif -out maf.tif -method maf
"""

CROSS = """
r.external -o input=maf.tif band=1 output=peer_maf
eval "$(r.univar -g peer_maf)"
r.mapcalc "peer_cut = if(peer_maf < $mean - 2 * $stddev, 1, 2 * (peer_maf > $mean + 2 * $stddev))"
r.cross input=peer_change,peer_cut output=peer_cross
rm before.tif* after.tif* mad.tif* maf.tif*
"""
