// TEAM Workshop problem 32, in mm: a three-limb core, with a winding on each outer limb.
// The limbs lie along the rolling direction and the yokes across it. Flux turns in the joints.
SetFactory("OpenCASCADE");
DefineConstant[ h = 6 ];
limb = 30; width = 174.5; height = 180; window = (width - 3 * limb) / 2;

For i In {0:2}
  x = -width / 2 + i * (limb + window);
  Rectangle(1 + i) = {x, limb - height / 2, 0, limb, height - 2 * limb};
  Rectangle(11 + i) = {x, -height / 2, 0, limb, limb};
  Rectangle(14 + i) = {x, height / 2 - limb, 0, limb, limb};
EndFor
For i In {0:1}
  x = limb - width / 2 + i * (limb + window);
  Rectangle(21 + i) = {x, -height / 2, 0, window, limb};
  Rectangle(23 + i) = {x, height / 2 - limb, 0, window, limb};
  // The two sides of a winding.
  x = -width / 2 + 2 * i * (limb + window);
  Rectangle(31 + 2 * i) = {x - 7, -45, 0, 5, 90};
  Rectangle(32 + 2 * i) = {x + limb + 2, -45, 0, 5, 90};
EndFor
Rectangle(100) = {-250, -250, 0, 500, 500};
BooleanFragments{ Surface{:}; Delete; }{}

air() = Surface{:};
air() -= {1:3, 11:16, 21:24, 31:34};
Physical Surface("limbs") = {1:3};
Physical Surface("joints") = {11:16};
Physical Surface("yokes") = {21:24};
Physical Surface("go1") = {31};
Physical Surface("return1") = {32};
Physical Surface("go2") = {33};
Physical Surface("return2") = {34};
Physical Surface("air") = {air()};

MeshSize{ PointsOf{ Surface{:}; } } = 80;
MeshSize{ PointsOf{ Surface{1:3, 11:16, 21:24, 31:34}; } } = h;
