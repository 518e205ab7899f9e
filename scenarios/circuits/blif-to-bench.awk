# Rewrites the output of Yosys's `write_blif -icells -conn` as .bench. It reads the file twice.
# A net that crosses module boundaries has a name in each module: it keeps the one that it has at its driver.
function net(name) {
  while (name in source) name = source[name]
  gsub(/\./, "/", name)
  return name
}

NR == FNR {
  if ($1 == ".conn") source[$3] = $2
  next
}

$1 == ".inputs" { for (i = 2; i <= NF; i++) if ($i != "clk") print "INPUT(" $i ")" }
$1 == ".outputs" { for (i = 2; i <= NF; i++) print "OUTPUT(" net($i) ")" }

$1 == ".subckt" {
  split("", pin)
  for (i = 3; i <= NF; i++) pin[substr($i, 1, 1)] = net(substr($i, 3))
  split($2, type, "_")
  if (type[2] == "DFF") print pin["Q"] " = DFF(" pin["D"] ")"
  else print pin["Y"] " = " type[2] "(" pin["A"] ("B" in pin ? ", " pin["B"] : "") ")"
}
