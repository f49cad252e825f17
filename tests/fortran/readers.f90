! Reads a SNAP or an ASOHF file as the original codes would, and prints every value.
program readers
  implicit none
  character(len=256) :: kind, file
  call get_command_argument(1, kind)
  call get_command_argument(2, file)
  open (10, file=file, form='unformatted', status='old')
  if (kind == 'snap') call snap()
  if (kind == 'asohf') call asohf()
contains
  subroutine snap()
    integer :: iseed, np, ngals, nframe, iparam(12, 5), index(99), i, k, status
    character(len=72) :: comment, cparam(5)
    logical :: lparam(16, 5)
    real :: time, rparam(40, 5), m(99), lum(99), x(3, 99), v(3, 99)
    do
      read (10, iostat=status) iseed, comment, np, ngals, nframe, time, (cparam(k), k=1, ngals), &
        (lparam(:, k), k=1, ngals), (iparam(:, k), k=1, ngals), (rparam(:, k), k=1, ngals), &
        (index(i), i=1, np), (m(i), i=1, np), (lum(i), i=1, np), (x(:, i), i=1, np), (v(:, i), i=1, np)
      if (status /= 0) exit
      print '(a, 1x, a)', trim(comment), trim(cparam(ngals))
      print *, time, merge(1, 0, lparam(3, ngals)), iparam(2, ngals), rparam(3, ngals), rparam(13:15, ngals)
      print *, m(1:np), lum(1:np), x(:, 1:np), v(:, 1:np)
    end do
  end subroutine snap

  subroutine asohf()
    integer :: n, id(99), k, status
    real :: redshift, values(99)
    read (10) redshift
    print *, redshift
    do
      read (10, iostat=status) n
      if (status /= 0) exit
      do k = 1, 7
        read (10) values(1:n)
        print *, values(1:n)
      end do
      read (10) id(1:n)
      print *, id(1:n)
    end do
  end subroutine asohf
end program readers
