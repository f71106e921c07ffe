// A screen with two slits, whose edges are round. gmsh -2 double-slit.geo writes double-slit.msh.
far = 0.9;   // the size of cells
near = 0.3;  // and at the slits
r = 0.15;    // half the screen's thickness
Point(1) = {-6, -5, 0, far}; Point(2) = {-r, -5, 0, far}; Point(3) = {r, -5, 0, far}; Point(4) = {7, -5, 0, far};
Point(5) = {7, 5, 0, far}; Point(6) = {r, 5, 0, far}; Point(7) = {-r, 5, 0, far}; Point(8) = {-6, 5, 0, far};

// Four round ends, each from its left over its tip to its right.
centre[] = {-1.45, -0.45, 0.45, 1.45};
For k In {0:3}
  p = 10*(k + 1);
  Point(p) = {0, centre[k], 0, near};
  Point(p + 1) = {-r, centre[k], 0, near};
  Point(p + 2) = {0, centre[k] + r*(-1)^k, 0, near};
  Point(p + 3) = {r, centre[k], 0, near};
  Circle(p) = {p + 1, p, p + 2};
  Circle(p + 1) = {p + 2, p, p + 3};
EndFor

Line(1) = {1, 2}; Line(2) = {3, 4}; Line(3) = {4, 5}; Line(4) = {5, 6}; Line(5) = {7, 8}; Line(6) = {8, 1};
Line(51) = {2, 11}; Line(52) = {13, 3}; Line(53) = {6, 43}; Line(54) = {41, 7}; Line(55) = {23, 33}; Line(56) = {31, 21};
Curve Loop(1) = {1, 51, 10, 11, 52, 2, 3, 4, 53, -41, -40, 54, 5, 6};
Curve Loop(2) = {20, 21, 55, -31, -30, 56};
Plane Surface(1) = {1, 2};
Recombine Surface{1};
Physical Curve("open") = {1:6};
Physical Curve("screen") = {10, 11, 20, 21, 30, 31, 40, 41, 51:56};
Physical Surface("space") = {1};
Mesh.ElementOrder = 2;
